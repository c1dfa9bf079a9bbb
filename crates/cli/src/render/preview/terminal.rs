//! What the terminal on standard error can show. It is asked, since SSH does not pass on the variables that would tell.

use super::Protocol;

/// A guess for a terminal that does not tell, small enough for a picture to stay within its rows.
const CELL: [usize; 2] = [8, 16];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Abilities {
    pub(super) protocol: Protocol,
    /// A character's width and height in pixels.
    pub(super) cell: [usize; 2],
}

impl Abilities {
    pub(super) fn ask() -> Self {
        // Its name, its cells' size and its attributes. Every terminal answers the last, so that ends the wait.
        const QUESTIONS: &str = "\x1b[>q\x1b[16t\x1b[c";
        const KITTY: &str = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\";
        // A multiplexer would take kitty's question for a window title.
        let is_multiplexed =
            std::env::var("TERM").is_ok_and(|term| term.starts_with("tmux") || term.starts_with("screen"));
        let questions = format!("{}{QUESTIONS}\r\x1b[K", if is_multiplexed { "" } else { KITTY });
        Self::from_answers(&answers(&questions).unwrap_or_default())
    }

    fn from_answers(answers: &str) -> Self {
        let has_sixel = numbers(answers, "\x1b[?", 'c').is_some_and(|attributes| attributes[1..].contains(&4));
        let protocol = match answers {
            _ if answers.contains(">|iTerm2") || answers.contains(">|WezTerm") => Protocol::Iterm,
            _ if answers.contains("_Gi=31;OK") => Protocol::Kitty,
            // tmux claims sixels whether or not the terminal around it has them.
            _ if has_sixel && !answers.contains(">|tmux") => Protocol::Sixel,
            _ => Protocol::Blocks,
        };
        let cell = match numbers(answers, "\x1b[6;", 't').as_deref() {
            Some(&[height @ 1..=256, width @ 1..=256]) => [width, height],
            _ => cell_of_window().unwrap_or(CELL),
        };
        Self { protocol, cell }
    }
}

/// The numbers of an answer such as `ESC [ ? 62 ; 4 c`. There is at least one.
fn numbers(answers: &str, start: &str, end: char) -> Option<Vec<usize>> {
    let (list, _) = answers.split_once(start)?.1.split_once(end)?;
    list.trim_end_matches(';').split(';').map(|number| number.parse().ok()).collect()
}

/// Columns and rows.
pub(super) fn size() -> [usize; 2] {
    let (rows, columns) = console::Term::stderr().size();
    [columns.into(), rows.into()]
}

#[cfg(unix)]
fn cell_of_window() -> Option<[usize; 2]> {
    let window = rustix::termios::tcgetwinsize(std::io::stderr()).ok()?;
    let cell = [window.ws_xpixel.checked_div(window.ws_col)?, window.ws_ypixel.checked_div(window.ws_row)?];
    (!cell.contains(&0)).then_some(cell.map(usize::from))
}

/// Whatever comes until the attributes have, or for two seconds. The terminal's modes are then as they were.
#[cfg(unix)]
fn answers(questions: &str) -> Option<String> {
    use std::io::{Read, Write};
    use std::time::{Duration, Instant};

    use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex};

    let mut terminal = std::fs::File::options().read(true).write(true).open("/dev/tty").ok()?;
    // A job in the background is suspended if it reads.
    (termios::tcgetpgrp(&terminal).ok()? == rustix::process::getpgrp()).then_some(())?;
    let usual = termios::tcgetattr(&terminal).ok()?;
    let mut unbuffered = usual.clone();
    // Without ISIG, no key can end or suspend the process while the echo is off.
    unbuffered.local_modes -= LocalModes::ICANON | LocalModes::ECHO | LocalModes::ISIG;
    unbuffered.special_codes[SpecialCodeIndex::VMIN] = 0;
    unbuffered.special_codes[SpecialCodeIndex::VTIME] = 1;
    termios::tcsetattr(&terminal, OptionalActions::Now, &unbuffered).ok()?;

    let (mut answers, mut buffer, start) = (String::new(), [0; 256], Instant::now());
    if terminal.write_all(questions.as_bytes()).is_ok() {
        while numbers(&answers, "\x1b[?", 'c').is_none() && start.elapsed() < Duration::from_secs(2) {
            let Ok(count) = terminal.read(&mut buffer) else { break };
            answers += &String::from_utf8_lossy(&buffer[..count]);
        }
    }
    termios::tcsetattr(&terminal, OptionalActions::Now, &usual).ok()?;
    if answers.contains(char::from(usual.special_codes[SpecialCodeIndex::VINTR])) {
        signal_hook::low_level::raise(signal_hook::consts::SIGINT).ok()?;
    }
    Some(answers)
}

#[cfg(not(unix))]
fn cell_of_window() -> Option<[usize; 2]> {
    None
}

#[cfg(not(unix))]
fn answers(_: &str) -> Option<String> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_choose_the_protocol() {
        for (answers, protocol) in [
            ("\x1b_Gi=31;OK\x1b\\\x1bP>|kitty(0.26.5)\x1b\\\x1b[?62;c", Protocol::Kitty),
            ("\x1bP>|iTerm2 3.5.0\x1b\\\x1b[?62;4c", Protocol::Iterm),
            ("\x1bP>|XTerm(379)\x1b\\\x1b[?63;1;2;4;6;9c", Protocol::Sixel),
            ("\x1bP>|XTerm(379)\x1b\\\x1b[?64;1;2;6;9;42c", Protocol::Blocks),
            ("\x1bP>|tmux 3.4\x1b\\\x1b[?1;2;4c", Protocol::Blocks),
            ("\x1b[?4;6c", Protocol::Blocks),
            ("\x1b[?c", Protocol::Blocks),
            ("", Protocol::Blocks),
        ] {
            assert_eq!(Abilities::from_answers(answers).protocol, protocol, "{answers:?}");
        }
        assert_eq!(Abilities::from_answers("\x1b[6;13;6t\x1b[?63;4c").cell, [6, 13]);
    }
}
