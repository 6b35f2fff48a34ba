//! Runs a process to its end, or to a limit of time or memory.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::problem::{Problem, Status};
use super::process_tree::{ProcessTree, stay_silent_if_interrupted};
use crate::base::show_bytes;
use crate::experiment::RunPolicy;

/// Of a process that has succeeded.
pub struct Output {
    pub stdout: String,
    pub stderr: String,
}

pub fn execute(command: &mut Command, policy: &RunPolicy) -> Result<Output, Problem> {
    let lost = |cause| Status::Failed.because(format!("cannot run it: {cause}"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(lost)?;
    // The child ends when this closes, so none outlives a sweep that is killed.
    let mut input = child.stdin.take();
    if let Some(pipe) = &mut input {
        _ = pipe.write_all(b"\n");
    }
    let stdout = read_all(child.stdout.take());
    let stderr = read_all(child.stderr.take());
    let stdout = watch(&child, &stdout, policy).map_err(|mut problem| {
        if let Some(said) = end_early(&mut child, &stderr) {
            problem.cause += &format!("; then {said}");
        }
        problem
    })?;
    let status = child.wait().map_err(lost)?;
    stay_silent_if_interrupted();
    let stderr = stderr.recv_timeout(Duration::from_secs(5)).unwrap_or_default();
    if status.success() {
        return Ok(Output { stdout, stderr });
    }
    let said = excerpt(&stderr);
    Err(Status::Failed.because(if said.is_empty() {
        format!("it ended with {status}")
    } else {
        said
    }))
}

/// Ends a run that has passed a limit. A program that it has started goes first, so that the run
/// can still tell what that one last printed.
fn end_early(child: &mut Child, stderr: &mpsc::Receiver<String>) -> Option<String> {
    const TIME_TO_TELL: Duration = Duration::from_secs(5);
    let had_program = ProcessTree::of(child.id()).end_descendants();
    let said = if had_program { stderr.recv_timeout(TIME_TO_TELL).ok() } else { None };
    ProcessTree::of(child.id()).end();
    _ = child.kill().and_then(|()| child.wait());
    said.map(|said| excerpt(&said)).filter(|said| !said.is_empty())
}

/// Waits for the end of the child's output, unless it passes a limit first.
fn watch(
    child: &Child,
    printed: &mpsc::Receiver<String>,
    policy: &RunPolicy,
) -> Result<String, Problem> {
    const LOOK_EVERY: Duration = Duration::from_millis(25);
    /// Finding the child's own children takes far longer than reading their memory.
    const LOOKS_FOR_EACH_SEARCH: u32 = 20;
    let started = Instant::now();
    let timeout = policy.timeout_s.map_or(Duration::MAX, Duration::from_secs_f64);
    let mut tree = ProcessTree::alone(child.id());
    let mut looks = 0;
    loop {
        let left = timeout.saturating_sub(started.elapsed());
        let until_next_look =
            if policy.memory_limit_bytes.is_some() { left.min(LOOK_EVERY) } else { left };
        match printed.recv_timeout(until_next_look) {
            Err(RecvTimeoutError::Timeout) if started.elapsed() >= timeout => {
                return Err(Status::Timeout.because(format!("it took longer than {timeout:?}")));
            }
            Err(RecvTimeoutError::Timeout) => looks += 1,
            ended => return Ok(ended.unwrap_or_default()),
        }
        if looks % LOOKS_FOR_EACH_SEARCH == 0 {
            tree = ProcessTree::of(child.id());
        }
        check_memory(tree.memory_bytes() as f64, policy)?;
    }
}

pub fn check_memory(bytes: f64, policy: &RunPolicy) -> Result<(), Problem> {
    if let Some(limit) = policy.memory_limit_bytes
        && bytes > limit as f64
    {
        let limit = show_bytes(limit as f64);
        return Err(
            Status::Failed.because(format!("it took more than its memory_limit of {limit}"))
        );
    }
    Ok(())
}

fn read_all(pipe: Option<impl Read + Send + 'static>) -> mpsc::Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        if let Some(mut pipe) = pipe {
            _ = pipe.read_to_end(&mut bytes);
        }
        sender.send(String::from_utf8_lossy(&bytes).into_owned())
    });
    receiver
}

pub fn excerpt(said: &str) -> String {
    const LONGEST: usize = 1500;
    let lines = said.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with("note: "));
    let lines: Vec<&str> = lines.map(|line| line.strip_prefix("error: ").unwrap_or(line)).collect();
    lines.join("; ").chars().take(LONGEST).collect()
}
