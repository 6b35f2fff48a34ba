//! What a launcher prints: the ranks' result, or why there is none.

use std::io::{BufRead, BufReader, Read};
use std::process::Child;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use simbench_kernel::Result;

/// What Open MPI prints once it has given up on the ranks.
const LAST_WORDS: [&str; 2] = ["exited on signal", "exited with non-zero status"];
/// How long a launcher may stay silent when the run is over. Many ranks take a while to finalise.
const AFTER_FAILURE: Duration = Duration::from_secs(5);
const AFTER_SUCCESS: Duration = Duration::from_secs(60);

/// Enough to find the cause in.
const MOST_KEPT: usize = 1 << 20;

/// The first rank's result, and whatever else the launcher prints. Open MPI 4 can deadlock as it cleans up
/// after a rank that died, so a launcher that lingers once the run is over is ended.
pub fn listen<T>(
    launcher: &mut Child,
    mut read: impl FnMut(&str) -> Option<Result<T>>,
) -> (Option<Result<T>>, String) {
    let (sender, lines) = mpsc::channel();
    if let Some(pipe) = launcher.stdout.take() {
        forward(pipe, sender.clone());
    }
    if let Some(pipe) = launcher.stderr.take() {
        forward(pipe, sender.clone());
    }
    drop(sender);
    let mut verdict = None;
    let mut said = String::new();
    let mut patience = Duration::MAX;
    loop {
        let line = match lines.recv_timeout(patience) {
            Ok(line) => line,
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {
                _ = launcher.kill();
                break;
            }
        };
        if LAST_WORDS.iter().any(|words| line.contains(words)) {
            patience = AFTER_FAILURE;
        }
        match read(&untagged(&line)) {
            Some(read) => {
                patience = patience.min(if read.is_ok() { AFTER_SUCCESS } else { AFTER_FAILURE });
                verdict.get_or_insert(read);
            }
            None if said.len() < MOST_KEPT => said += &format!("{line}\n"),
            None => {}
        }
    }
    (verdict, said)
}

fn forward(pipe: impl Read + Send + 'static, to: Sender<String>) {
    std::thread::spawn(move || {
        let mut lines = BufReader::new(pipe).split(b'\n').map_while(std::io::Result::ok);
        lines.try_for_each(|line| to.send(String::from_utf8_lossy(&line).into_owned()))
    });
}

/// A launcher can put a rank's number before its output, and before each further block of a long line.
fn untagged(line: &str) -> String {
    if let Some(tag) = bracketed_tag(line) {
        return line.replace(tag, "");
    }
    match line.trim_start().split_once(": ") {
        Some((rank, rest)) if rank.parse::<u32>().is_ok() => rest.into(),
        _ => line.into(),
    }
}

/// The start of a line such as `[1,0]<stdout>:text`, up to the text.
fn bracketed_tag(line: &str) -> Option<&str> {
    let (_, after_brackets) = line.strip_prefix('[')?.split_once(']')?;
    let text = ["<stdout>: ", "<stdout>:", " "]
        .iter()
        .find_map(|mark| after_brackets.strip_prefix(mark))?;
    Some(&line[..line.len() - text.len()])
}

/// A few different lines: those that name a signal or an error if there are any, and otherwise the first.
pub fn excerpt(said: &str) -> String {
    let mut lines: Vec<&str> = said.lines().map(str::trim).collect();
    lines.retain(|line| line.contains(char::is_alphanumeric));
    let is_telling = |line: &&str| {
        line.contains("on signal")
            || line.starts_with("error: ")
            || (line.starts_with("srun: error") && !line.contains("Exited with exit code"))
    };
    let mut most = 5;
    if lines.iter().any(is_telling) {
        lines.retain(is_telling);
        most = 2;
    }
    let mut chosen = Vec::<String>::new();
    for line in lines {
        let start = line.chars().take(160).collect();
        if chosen.len() < most && !chosen.contains(&start) {
            chosen.push(start);
        }
    }
    chosen.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tags_of_each_launcher_are_taken_off() {
        for line in [
            "[1,0]<stdout>:{a[1,0]<stdout>:b}",
            "[p-h-1@1,0]<stdout>: {ab}",
            "[0] {a[0] b}",
            " 0: {ab}",
            "{ab}",
        ] {
            assert_eq!(untagged(line), "{ab}");
        }
    }
}
