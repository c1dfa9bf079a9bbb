//! Streaming to the tev image viewer (<https://github.com/Tom94/tev>).
//!
//! A packet is its whole length (u32), its type (a byte), and its fields: little-endian numbers, and strings that end
//! in a zero byte. The viewer never answers. All network calls are on a thread of their own, which the render never
//! waits for.

use std::io::{self, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use vcm_film::Image;

use crate::console;
use crate::failure::Result;

const CREATE_IMAGE: u8 = 4;
const UPDATE_IMAGE_V3: u8 = 6;
/// The count of channels, and their names.
const CHANNELS: &[u8] = b"\x03\0\0\0R\0G\0B\0";
const PIXELS_PER_PACKET: usize = 1 << 14;

const FRAME_INTERVAL: Duration = Duration::from_millis(500);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(1);
/// How long the end of a render waits for its last frame to leave.
const LAST_FRAME_TIMEOUT: Duration = Duration::from_secs(2);

pub(crate) struct Viewer {
    frames: Sender<Image>,
    /// A message for each frame that has been sent or given up, so that only one is ever on its way.
    done: Receiver<()>,
    last_offer: Option<Instant>,
}

impl Viewer {
    /// Shows frames under `name` whenever a viewer listens at `address`.
    pub(crate) fn start(address: &str, name: &str) -> Result<Self> {
        let ((frames, incoming), (finished, done)) = (mpsc::channel::<Image>(), mpsc::channel());
        let (address, name) = (address.to_owned(), name.replace('\0', ""));
        thread::Builder::new().spawn(move || {
            let (mut connection, mut has_warned) = (None, false);
            for frame in incoming {
                let sent =
                    connection.take().map_or_else(|| connect(&address, &name, &frame), Ok).and_then(|mut stream| {
                        update_packets(&name, &frame).try_for_each(|packet| stream.write_all(&packet))?;
                        Ok(stream)
                    });
                if let (Err(error), false) = (&sent, has_warned) {
                    console::warn(format_args!(
                        "no viewer at {address} ({error}); the render goes on, and keeps trying"
                    ));
                }
                has_warned = sent.is_err();
                connection = sent.ok();
                let _ = finished.send(());
            }
        })?;
        Ok(Self { frames, done, last_offer: None })
    }

    /// Makes and sends a frame, unless the last one is recent or still on its way.
    pub(crate) fn offer(&mut self, frame: impl FnOnce() -> Image) {
        if self.last_offer.is_none_or(|last| last.elapsed() >= FRAME_INTERVAL && self.done.try_recv().is_ok()) {
            let _ = self.frames.send(frame());
            self.last_offer = Some(Instant::now());
        }
    }

    /// Sends the final image, and gives a slow viewer a moment to take it.
    pub(crate) fn finish(self, frame: Image) {
        let _ = self.frames.send(frame);
        drop(self.frames);
        let deadline = Instant::now() + LAST_FRAME_TIMEOUT;
        while self.done.recv_timeout(deadline.saturating_duration_since(Instant::now())).is_ok() {}
    }
}

/// Opens a connection and an empty image of the frame's size.
fn connect(address: &str, name: &str, frame: &Image) -> io::Result<TcpStream> {
    let mut stream = Err(io::Error::other("the host has no address"));
    for candidate in address.to_socket_addrs()? {
        stream = stream.or_else(|_| TcpStream::connect_timeout(&candidate, CONNECT_TIMEOUT));
    }
    let mut stream = stream?;
    let size = [frame.width(), frame.height()].map(|side| (side as i32).to_le_bytes());
    stream.write_all(&packet(CREATE_IMAGE, true, name, &[size.as_flattened(), CHANNELS]))?;
    Ok(stream)
}

/// The frame in strips of whole rows.
fn update_packets<'a>(name: &'a str, frame: &'a Image) -> impl Iterator<Item = Vec<u8>> + 'a {
    let width = frame.width();
    let rows = PIXELS_PER_PACKET.div_ceil(width);
    frame.pixels().chunks(rows * width).enumerate().map(move |(strip, pixels)| {
        let rectangle = [0, strip * rows, width, pixels.len() / width].map(|number| (number as i32).to_le_bytes());
        // Each channel's first float, and then each channel's stride: the three are interleaved.
        let layout = [0, 1, 2, 3, 3, 3].map(i64::to_le_bytes);
        let floats: Vec<_> = pixels.iter().flat_map(|pixel| pixel.to_array().map(f32::to_le_bytes)).collect();
        let fields = [CHANNELS, rectangle.as_flattened(), layout.as_flattened(), floats.as_flattened()];
        packet(UPDATE_IMAGE_V3, false, name, &fields)
    })
}

fn packet(kind: u8, grab_focus: bool, name: &str, fields: &[&[u8]]) -> Vec<u8> {
    let mut bytes = [&[0, 0, 0, 0, kind, grab_focus.into()], name.as_bytes(), &[0]].concat();
    fields.iter().for_each(|field| bytes.extend(*field));
    let length = bytes.len() as u32;
    bytes[..4].copy_from_slice(&length.to_le_bytes());
    bytes
}
