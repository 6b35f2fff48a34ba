//! Instructions and cache misses of the event loop, by the kernel's counters or else by valgrind.
//!
//! They are counted in a further, untimed run. Each of its processes leaves a file in one folder,
//! in the form that callgrind writes.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};

use simbench_kernel::{AROUND_EVENT_LOOP, Error, Result, Scratch};

use super::hardware::{self, Counts};
use super::supervision::excerpt;
use crate::base::{Row, entries_of, this_program};
use crate::experiment::{CACHE_MISSES, COUNTED_BY, INSTRUCTIONS};

/// The caches are fixed, so that the counts do not depend on the machine.
const VALGRIND: [&str; 10] = [
    "valgrind",
    "--quiet",
    "--tool=callgrind",
    "--fair-sched=yes",
    "--cache-sim=yes",
    "--I1=32768,8,64",
    "--D1=49152,12,64",
    "--LL=2097152,16,64",
    "--zero-before=*event_loop_starts*",
    "--dump-before=*event_loop_ends*",
];

/// What goes before a program's command, so that it is counted into `folder`.
pub fn counting_prefix(folder: &Path) -> Vec<OsString> {
    if hardware::is_allowed() {
        return Vec::new();
    }
    let file =
        format!("--callgrind-out-file={}/%p", folder.display().to_string().replace('%', "%%"));
    VALGRIND.into_iter().chain([&*file]).map(Into::into).collect()
}

/// Makes this process's `simbench run` again, and adds its counts to `row`.
pub fn count(row: &mut Row) -> Result<()> {
    let folder = Scratch::new()?;
    let mut words = counting_prefix(folder.path());
    let by = if words.is_empty() { "kernel" } else { "valgrind" };
    let program = this_program()?;
    words.extend([program.into(), "run".into(), "--counts-to".into(), folder.path().into()]);
    let mut command = Command::new(&words[0]);
    let output =
        command.args(&words[1..]).args(std::env::args_os().skip(2)).stdin(Stdio::null()).output();
    let output = output.map_err(|cause| {
        Error::input(format!(
            "the kernel's counters are not allowed here, and valgrind cannot run: {cause}"
        ))
        .help("run `apt-get install valgrind`")
    })?;
    if !output.status.success() {
        return Err(Error::failure(format!(
            "the count by {by} failed: {}",
            excerpt(&String::from_utf8_lossy(&output.stderr))
        )));
    }
    let files = entries_of(folder.path());
    // What callgrind writes as a process ends has no extension.
    let dumps = files.map(|file| file.path()).filter(|path| path.extension().is_some());
    let all: Vec<Counts> =
        dumps.filter_map(|path| read_counts(&std::fs::read_to_string(path).ok()?)).collect();
    if all.is_empty() {
        return Err(Error::failure(format!("{by} saw no event loop"))
            .help("the program must keep its symbols, and the backend must use `Timing::of`"));
    }
    row.set(INSTRUCTIONS, all.iter().map(|counts| counts.instructions).sum::<u64>());
    row.set(CACHE_MISSES, all.iter().map(|counts| counts.cache_misses).sum::<u64>());
    row.set(COUNTED_BY, by);
    Ok(())
}

/// The misses are those of the last level. Zeros at the end of a line are left out.
fn read_counts(dump: &str) -> Option<Counts> {
    let words =
        |start| Some(dump.lines().find_map(|line| line.strip_prefix(start))?.split_whitespace());
    let counts: Vec<(&str, u64)> =
        words("events:")?.zip(words("totals:")?.map_while(|word| word.parse().ok())).collect();
    let sum = |names: &[&str]| {
        counts.iter().filter(|(name, _)| names.contains(name)).map(|(_, count)| count).sum()
    };
    Some(Counts { instructions: sum(&["Ir"]), cache_misses: sum(&["ILmr", "DLmr", "DLmw"]) })
}

struct Counting {
    folder: PathBuf,
    counters: Option<hardware::Counters>,
    /// Threads that are ranks each have an event loop.
    loops: usize,
}

static COUNTING: Mutex<Option<Counting>> = Mutex::new(None);

/// Makes this a process that is counted. It must not have started its workers yet.
pub fn count_into(folder: &Path) {
    let counting =
        Counting { folder: folder.into(), counters: hardware::Counters::open(), loops: 0 };
    *COUNTING.lock().unwrap_or_else(PoisonError::into_inner) = Some(counting);
    _ = AROUND_EVENT_LOOP.set(|is_running| {
        let Some(counting) = &mut *COUNTING.lock().unwrap_or_else(PoisonError::into_inner) else {
            return;
        };
        counting.loops = if is_running { counting.loops + 1 } else { counting.loops - 1 };
        match (is_running, counting.loops) {
            (true, 1) => event_loop_starts(counting),
            (false, 0) => event_loop_ends(counting),
            _ => {}
        }
    });
}

/// Valgrind finds this and the next by their names.
#[inline(never)]
fn event_loop_starts(counting: &mut Counting) {
    if let Some(counters) = std::hint::black_box(&mut counting.counters) {
        counters.start();
    }
}

#[inline(never)]
fn event_loop_ends(counting: &mut Counting) {
    if let Some(counters) = std::hint::black_box(&mut counting.counters)
        && let Some(Counts { instructions, cache_misses }) = counters.stop()
    {
        let path = counting.folder.join(format!("{}.1", std::process::id()));
        _ = std::fs::write(
            path,
            format!("events: Ir DLmr\ntotals: {instructions} {cache_misses}\n"),
        );
    }
}
