//! `--display`, against a listener that makes the checks of tev's packet reader.

use std::io::Read;
use std::net::{TcpListener, TcpStream};

use vcm_film::Image;

use crate::support::{Folder, wait_until};

/// The fields of one packet that are still to be read.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take<const N: usize>(&mut self) -> [u8; N] {
        self.0.split_off(..N).expect("the packet is too short").try_into().unwrap()
    }

    fn int32(&mut self) -> usize {
        i32::from_le_bytes(self.take()).try_into().unwrap()
    }

    fn int64(&mut self) -> usize {
        i64::from_le_bytes(self.take()).try_into().unwrap()
    }

    fn string(&mut self) -> String {
        String::from_utf8(std::iter::repeat_with(|| self.take::<1>()[0]).take_while(|&byte| byte != 0).collect())
            .unwrap()
    }

    fn strings(&mut self) -> Vec<String> {
        (0..self.int32()).map(|_| self.string()).collect()
    }
}

/// The name and the picture that a viewer would show after this stream.
fn view(mut stream: &[u8]) -> (String, Image) {
    let mut shown = None;
    while !stream.is_empty() {
        // The length counts its own four bytes.
        let length = Fields(stream).int32();
        let mut fields = Fields(&stream.split_off(..length).unwrap()[4..]);
        let ([kind, grabs_focus], name) = (fields.take(), fields.string());
        assert_eq!(grabs_focus, u8::from(shown.is_none()), "only a new image may take the user's focus");
        match kind {
            4 => {
                shown = Some((name, Image::new(fields.int32(), fields.int32())));
                assert!(fields.strings() == ["R", "G", "B"] && fields.0.is_empty());
            }
            6 => update(&mut shown.as_mut().filter(|(created, _)| *created == name).unwrap().1, fields),
            _ => panic!("packet of type {kind}"),
        }
    }
    shown.unwrap()
}

fn update(image: &mut Image, mut fields: Fields) {
    let channels = fields.strings();
    let [left, top, width, height] = [(); 4].map(|()| fields.int32());
    let [offsets, strides] = [(); 2].map(|()| channels.iter().map(|_| fields.int64()).collect::<Vec<_>>());
    let image_width = image.width();
    assert!(left + width <= image_width && top + height <= image.height());
    for (channel, name) in channels.iter().enumerate() {
        for index in 0..width * height {
            let value = Fields(&fields.0[4 * (offsets[channel] + index * strides[channel])..]).take();
            let pixel = &mut image.pixels_mut()[(top + index / width) * image_width + left + index % width];
            pixel["RGB".find(name).unwrap()] = f32::from_le_bytes(value);
        }
    }
}

fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let flag = format!("--display {}", listener.local_addr().unwrap());
    (listener, flag)
}

fn accept(listener: &TcpListener) -> TcpStream {
    let mut accepted = None;
    wait_until(|| {
        accepted = listener.accept().ok();
        accepted.is_some()
    });
    let (stream, _) = accepted.unwrap();
    stream.set_nonblocking(false).unwrap();
    stream
}

#[test]
fn the_viewer_ends_with_the_final_image() {
    let (folder, (listener, display)) = (Folder::new(), listen());
    let render = folder.start(&format!("render scene.json --resolution 200x100 --iterations 3 {display}"));
    let mut stream = Vec::new();
    accept(&listener).read_to_end(&mut stream).unwrap();
    render.finish().expect(0, &[]);
    assert!(view(&stream) == ("scene".into(), folder.image("scene.exr")));
}

#[test]
fn a_viewer_that_closes_is_found_again() {
    let (folder, (listener, display)) = (Folder::new(), listen());
    let mut render = folder.start(&format!("render scene.json --time 1d --threads 1 {display}"));
    drop(accept(&listener));
    let mut start = [0; 5];
    accept(&listener).read_exact(&mut start).unwrap();
    assert!(start[4] == 4 && !render.has_ended());
}

#[test]
fn an_absent_viewer_does_not_stop_the_render() {
    // A connection of our own holds a port on which nothing listens.
    let (folder, (listener, _)) = (Folder::new(), listen());
    let holder = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let outcome = folder.run(&format!("render scene.json --iterations 3 --display {}", holder.local_addr().unwrap()));
    outcome.expect(0, &["no viewer at", "finished at 3 iterations"]);
}

#[test]
fn a_viewer_that_reads_nothing_does_not_stop_the_render() {
    let (folder, (_listener, display)) = (Folder::new(), listen());
    // The frames are larger than the sockets' buffers.
    let flags = "--resolution 1024x1024 --preset classic --algorithm lt --light-paths 100 --iterations 3 -o a.pfm";
    folder.start(&format!("render scene.json {flags} {display}")).finish().expect(0, &["finished at 3 iterations"]);
}
