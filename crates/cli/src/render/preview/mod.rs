//! The picture in the terminal, above the progress bar.
//!
//! It changes no mode, hides no cursor and uses no second screen, so that even a kill leaves the terminal usable.

mod protocols;
mod terminal;

use std::io::IsTerminal;
use std::time::{Duration, Instant};

pub(crate) use protocols::Protocol;
use terminal::Abilities;
use vcm_film::{Develop, Image};

use crate::console;

const FRAME_INTERVAL: Duration = Duration::from_millis(500);
/// The interval grows to this many times what a frame takes, which over a slow connection is long.
const RENDER_PER_FRAME: u32 = 20;
/// For the progress bar, and at the end the summary and the prompt.
const ROWS_BELOW: usize = 3;

const SAVE_CURSOR: &str = "\x1b7";
const RESTORE_CURSOR: &str = "\x1b8";
const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";
/// Ends whatever sequence was cut short when Ctrl-C discarded the output that was on its way.
const RECOVER: &str = "\x1b\\\x1b[0m";

pub(crate) struct Preview {
    abilities: Abilities,
    develop: Develop,
    area: Option<Area>,
    due: Instant,
    has_failed: bool,
}

/// The rows that are kept for the picture. The terminal's saved cursor is at their top.
#[derive(Clone, Copy, PartialEq)]
struct Area {
    rows: usize,
    /// A resized window or a new message moves them.
    window: [usize; 2],
    messages: usize,
}

impl Preview {
    /// Draws in this protocol, or else in the best that the terminal has. Without a terminal, it only warns.
    pub(crate) fn start(protocol: Option<Protocol>, develop: Develop) -> Option<Self> {
        if !std::io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|term| term == "dumb") {
            console::warn("--preview shows nothing, because standard error is not a terminal that can draw");
            return None;
        }
        let mut abilities = Abilities::ask();
        abilities.protocol = protocol.unwrap_or(abilities.protocol);
        Some(Self { abilities, develop, area: None, due: Instant::now(), has_failed: false })
    }

    /// Makes and draws a frame, unless the last one is recent.
    pub(crate) fn offer(&mut self, frame: impl FnOnce() -> Image) {
        let start = Instant::now();
        if start >= self.due {
            self.draw(&frame());
            self.due = start + FRAME_INTERVAL.max(RENDER_PER_FRAME * start.elapsed());
        }
    }

    pub(crate) fn draw(&mut self, image: &Image) {
        let (Abilities { protocol, cell }, window) = (self.abilities, terminal::size());
        let fit = protocol.fit(image.size(), [window[0].max(1), window[1].saturating_sub(ROWS_BELOW).max(1)], cell);
        let picture = match protocol.encode(image, fit, self.develop) {
            Ok(picture) => picture,
            Err(_) if self.has_failed => return,
            Err(cause) => {
                self.has_failed = true;
                return console::warn(format_args!("cannot draw the preview: {cause}"));
            }
        };
        let (rows, messages) = (fit.cells[1], console::messages());
        let area = Area { rows, window, messages };
        let reserve = format!("\r{}\x1b[{rows}A{SAVE_CURSOR}", "\n".repeat(rows));
        let start = match self.area.replace(area) {
            Some(old) if old == area => RESTORE_CURSOR.into(),
            Some(old) if old.window != window => format!("{CLEAR_SCREEN}{reserve}"),
            _ => reserve,
        };
        console::write(&format!("{start}{picture}{RESTORE_CURSOR}\x1b[{rows}B"));
    }

    /// Puts the cursor below the picture, however much of the last frame has arrived.
    pub(crate) fn stop(self) {
        if let Some(Area { rows, .. }) =
            self.area.filter(|area| (area.window, area.messages) == (terminal::size(), console::messages()))
        {
            console::write(&format!("{RECOVER}{RESTORE_CURSOR}\x1b[{rows}B\x1b[J"));
        }
    }
}
