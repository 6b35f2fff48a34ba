//! A program that prints a JSON object, or a list of them.

use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use serde_json::Value;

pub struct Program {
    pub name: String,
    words: Vec<String>,
    /// The threads that are kept busy beside it.
    busy_threads: usize,
}

impl Program {
    pub fn new(name: &str, words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let words = words.into_iter().map(Into::into).collect();
        Self { name: name.into(), words, busy_threads: 0 }
    }

    pub fn beside_busy_threads(self, busy_threads: usize) -> Self {
        Self { name: format!("{}, on a busy machine", self.name), busy_threads, ..self }
    }

    /// Its first object, with the time of the whole process as `process_s`.
    pub fn run(&self) -> Value {
        let start = Instant::now();
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]);
        let printed = beside_busy_threads(self.busy_threads, || output(&mut command));
        let json: Value = serde_json::from_slice(&printed).expect("JSON");
        let mut object = json.get(0).cloned().unwrap_or(json);
        object["process_s"] = start.elapsed().as_secs_f64().into();
        object
    }
}

pub fn beside_busy_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let is_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..threads {
            scope.spawn(|| while !std::hint::black_box(&is_over).load(Ordering::Relaxed) {});
        }
        // On a thread of its own, so that the others are stopped even if it panics.
        let result = scope.spawn(work).join();
        is_over.store(true, Ordering::Relaxed);
        result.expect("a run that succeeds")
    })
}

/// What a command prints. It must succeed.
pub fn output(command: &mut Command) -> Vec<u8> {
    let output = command.output().expect("a program that can be run");
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}
