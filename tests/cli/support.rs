//! Running the binary in a folder of its own.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;
use vcm_film::Image;

pub const SCENE: &str = include_str!("data/scene.json");
const BINARY: &str = env!("CARGO_BIN_EXE_vcm");

/// A temporary folder that starts with `scene.json` in it. Commands are split at white space.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("scene.json", SCENE);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// Writes `scene.json` with one piece of its text replaced.
    pub fn edit_scene(&self, from: &str, to: &str) {
        assert!(SCENE.contains(from), "the scene has no `{from}`");
        self.write("scene.json", SCENE.replacen(from, to, 1));
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    pub fn image(&self, name: &str) -> Image {
        vcm_film::read(self.path(name)).unwrap()
    }

    /// The names of all files, hidden ones too, in order.
    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs under a limit of the shell's `ulimit`, such as `-f 4`.
    #[cfg(unix)]
    pub fn run_limited(&self, limit: &str, arguments: &str) -> Outcome {
        let script = format!("ulimit {limit} && exec \"$0\" {arguments}");
        Command::new("sh").args(["-c", &script, BINARY]).current_dir(&self.0).output().unwrap().into()
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> Outcome {
        let outcome = self.run(arguments);
        outcome.expect(0, &[]);
        outcome
    }

    /// Expects this exit code, these words on standard error, and no new file.
    #[track_caller]
    pub fn refuse(&self, arguments: &str, code: i32, words: &[&str]) {
        let before = self.files();
        self.run(arguments).expect(code, words);
        assert_eq!(self.files(), before, "vcm {arguments}");
    }

    pub fn start(&self, arguments: &str) -> Running {
        Running::start(&mut self.command(arguments))
    }

    /// Starts it with a signal ignored, as `nohup` does.
    #[cfg(unix)]
    pub fn start_ignoring(&self, signal: &str, arguments: &str) -> Running {
        let script = format!("trap '' {signal} && exec \"$0\" {arguments}");
        Running::start(Command::new("sh").args(["-c", &script, BINARY]).current_dir(&self.0))
    }
}

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), stdout, stderr }
    }
}

impl Outcome {
    #[track_caller]
    pub fn expect(&self, code: i32, words: &[&str]) {
        assert_eq!(self.code, Some(code), "{self:#?}");
        assert!(words.iter().all(|word| self.stderr.contains(word)), "expected {words:?} in {self:#?}");
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// A process that is killed when this is dropped.
pub struct Running(Option<Child>);

impl Running {
    fn start(command: &mut Command) -> Self {
        Self(Some(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()))
    }

    #[cfg(unix)]
    pub fn signal(&self, name: &str) {
        let script = format!("kill -s {name} {}", self.0.as_ref().unwrap().id());
        assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
    }

    pub fn has_ended(&mut self) -> bool {
        self.0.as_mut().unwrap().try_wait().unwrap().is_some()
    }

    pub fn finish(mut self) -> Outcome {
        wait_until(|| self.has_ended());
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

/// The deadline only turns a hang into a failure.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(300), "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// Equal but for the order in which sums were rounded.
#[track_caller]
pub fn assert_equal_to_rounding(image: &Image, expected: &Image) {
    assert!(image.size() == expected.size() && expected.mean().min_element() > 0.0);
    for (pixel, expected) in image.pixels().iter().zip(expected.pixels()) {
        assert!(pixel.abs_diff_eq(*expected, 1e-5 * expected.abs().max_element()), "{pixel} is not {expected}");
    }
}
