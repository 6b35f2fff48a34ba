//! Runs another program to its end, whatever it prints and whatever it leaves running.

use std::fs::File;
use std::io::Read;
use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use simbench_kernel::{Error, Result};

/// Of each stream. Results and causes come last, so it is the start that is dropped.
const MOST_BYTES_KEPT: usize = 32 << 20;
const LONGEST_LINE: usize = 1 << 20;
/// Once the program has ended, no more of its output than a pipe can hold is still to be read.
const READS_AFTER_THE_END: usize = 32;

pub struct Ended {
    name: String,
    pub status: ExitStatus,
    pub stdout: String,
    stderr: String,
}

impl Ended {
    /// The last lines of both streams, to follow an error's message.
    pub fn last_words(&self) -> String {
        let mut words = String::new();
        for (stream, text) in [("output", &self.stdout), ("error", &self.stderr)] {
            let lines = lines(text);
            if !lines.is_empty() {
                let last = &lines[lines.len().saturating_sub(3)..];
                words += &format!("; its standard {stream} ended with: {}", shown(last));
            }
        }
        words
    }

    pub fn failure(&self) -> Error {
        Error::failure(format!("{} ended with {}{}", self.name, self.status, self.last_words()))
    }

    /// A compiler's first errors tell more than its last.
    fn check_as_a_tool(&self) -> Result<()> {
        if self.status.success() {
            return Ok(());
        }
        let mut errors = lines(&self.stderr);
        errors.retain(|line| line.to_lowercase().contains("error"));
        errors.truncate(3);
        if errors.is_empty() {
            return Err(self.failure());
        }
        Err(Error::failure(format!("{} ended with {}; {}", self.name, self.status, shown(&errors))))
    }
}

/// Those that say something. Launchers draw rules of dashes.
fn lines(text: &str) -> Vec<&str> {
    text.lines().map(str::trim).filter(|line| line.contains(char::is_alphanumeric)).collect()
}

fn shown(lines: &[&str]) -> String {
    const LONGEST: usize = 160;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let short = |line: &&str| line.chars().take(LONGEST).map(printable).collect::<String>();
    lines.iter().map(short).collect::<Vec<_>>().join(" / ")
}

/// It is no error here if the program fails.
pub fn run(command: &mut Command) -> Result<Ended> {
    run_watched(command, &mut |_| Ok(()))
}

/// The standard output of a tool, which must succeed.
pub fn output(command: &mut Command) -> Result<String> {
    let ended = run(command)?;
    ended.check_as_a_tool()?;
    Ok(ended.stdout)
}

/// Gives each line of a tool's standard output to `on_line`.
pub fn stream(command: &mut Command, mut on_line: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let mut line = Vec::new();
    let ended = run_watched(command, &mut |bytes| {
        for part in bytes.split_inclusive(|&byte| byte == b'\n') {
            if line.len() < LONGEST_LINE {
                line.extend_from_slice(part);
            }
            if part.ends_with(b"\n") {
                on_line(String::from_utf8_lossy(&line).trim_end_matches('\n'))?;
                line.clear();
            }
        }
        Ok(())
    })?;
    if !line.is_empty() {
        on_line(&String::from_utf8_lossy(&line))?;
    }
    ended.check_as_a_tool()
}

type OnOutput<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

fn run_watched(command: &mut Command, on_output: OnOutput) -> Result<Ended> {
    let name =
        Path::new(command.get_program()).file_name().unwrap_or_default().display().to_string();
    let lost = |cause| Error::failure(format!("cannot run {name}: {cause}"));
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(lost)?;
    let mut stdout = Pipe::new(child.stdout.take());
    let mut stderr = Pipe::new(child.stderr.take());
    let listened = listen(&mut child, &mut stdout, &mut stderr, on_output);
    if listened.is_err() {
        _ = child.kill();
    }
    let status = child.wait().map_err(lost)?;
    listened?;
    Ok(Ended { name, status, stdout: stdout.text(), stderr: stderr.text() })
}

/// A process that the program has left behind may hold the pipes open, so their end is not waited for.
fn listen(
    child: &mut Child,
    stdout: &mut Pipe,
    stderr: &mut Pipe,
    on_output: OnOutput,
) -> Result<()> {
    const LOOK_EVERY_MS: u8 = 50;
    while stdout.file.is_some() || stderr.file.is_some() {
        if !matches!(child.try_wait(), Ok(None)) {
            break;
        }
        let files = stdout.file.iter().chain(&stderr.file);
        let mut open: Vec<_> =
            files.map(|file| PollFd::new(file.as_fd(), PollFlags::POLLIN)).collect();
        _ = poll(&mut open, LOOK_EVERY_MS);
        on_output(stdout.read_what_is_there())?;
        stderr.read_what_is_there();
    }
    for _ in 0..READS_AFTER_THE_END {
        on_output(stdout.read_what_is_there())?;
        stderr.read_what_is_there();
    }
    Ok(())
}

struct Pipe {
    /// Until its end.
    file: Option<File>,
    kept: Vec<u8>,
}

impl Pipe {
    fn new(pipe: Option<impl Into<OwnedFd>>) -> Self {
        Self { file: pipe.map(|pipe| File::from(pipe.into())), kept: Vec::new() }
    }

    /// Returns the new bytes, and never waits for any.
    fn read_what_is_there(&mut self) -> &[u8] {
        let Some(file) = &mut self.file else { return &[] };
        if poll(&mut [PollFd::new(file.as_fd(), PollFlags::POLLIN)], PollTimeout::ZERO) != Ok(1) {
            return &[];
        }
        let mut block = [0; 1 << 16];
        let Ok(length @ 1..) = file.read(&mut block) else {
            self.file = None;
            return &[];
        };
        if self.kept.len() + length > MOST_BYTES_KEPT {
            self.kept.drain(..MOST_BYTES_KEPT / 2);
        }
        self.kept.extend_from_slice(&block[..length]);
        &self.kept[self.kept.len() - length..]
    }

    fn text(self) -> String {
        String::from_utf8_lossy(&self.kept).into()
    }
}
