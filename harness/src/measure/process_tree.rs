//! A process and all that it has started, such as MPI ranks or an outside simulator.

use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;
use simbench_kernel::Scratch;
use sysinfo::{Pid, Process, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, Signal, System};

use crate::base::console;

/// The time that a process has to end by itself.
const GRACE: Duration = Duration::from_secs(2);

pub struct ProcessTree {
    system: Option<System>,
    /// The first is the head.
    members: Vec<Pid>,
}

fn facts() -> ProcessRefreshKind {
    ProcessRefreshKind::nothing().without_tasks()
}

impl ProcessTree {
    pub fn alone(head: u32) -> Self {
        Self { system: System::new().ok(), members: vec![Pid::from_u32(head)] }
    }

    pub fn of(head: u32) -> Self {
        let mut tree = Self::alone(head);
        let Self { system: Some(system), members } = &mut tree else { return tree };
        system.refresh_processes_specifics(ProcessesToUpdate::All, true, facts());
        let mut searched = 0;
        while let Some(&parent) = members.get(searched) {
            let children = system.processes().values().filter(|each| each.parent() == Some(parent));
            members.extend(children.map(Process::pid));
            searched += 1;
        }
        tree
    }

    fn living(&mut self) -> Vec<&Process> {
        let Self { system: Some(system), members } = self else { return Vec::new() };
        system.refresh_processes_specifics(
            ProcessesToUpdate::Some(members),
            true,
            facts().with_memory(),
        );
        let found = members.iter().filter_map(|&member| system.process(member));
        found.filter(|process| process.status() != ProcessStatus::Zombie).collect()
    }

    pub fn memory_bytes(&mut self) -> u64 {
        self.living().iter().map(|process| process.memory()).sum()
    }

    /// The head gets longer to tidy up than it gives its own descendants.
    pub fn end(self) {
        self.end_within(2 * GRACE);
    }

    /// Leaves the head running, and returns whether it had started anything.
    pub fn end_descendants(mut self) -> bool {
        self.members.remove(0);
        let had_some = !self.members.is_empty();
        self.end_within(GRACE);
        had_some
    }

    fn end_within(mut self, grace: Duration) {
        for process in self.living() {
            _ = process.kill_with(Signal::Term);
        }
        let asked = Instant::now();
        while !self.living().is_empty() && asked.elapsed() < grace {
            std::thread::sleep(Duration::from_millis(20));
        }
        for process in self.living() {
            _ = process.kill();
        }
    }
}

fn end_own_descendants() {
    ProcessTree::of(std::process::id()).end_descendants();
}

/// The parent writes a byte to standard input and then holds it open, so its end is the parent's,
/// even through a launcher. A process that gets no byte has no such parent, and carries on.
pub fn end_with_the_parent() {
    if std::io::stdin().read_to_end(&mut Vec::new()).is_ok_and(|bytes| bytes > 0) {
        tidy_up();
        std::process::exit(1);
    }
}

/// Ends whatever `work` has started and left running.
pub fn leaving_no_process<T>(work: impl FnOnce() -> T) -> T {
    // A process whose parent ends then becomes our child, and so stays in our tree.
    #[cfg(target_os = "linux")]
    let _ = nix::sys::prctl::set_child_subreaper(true);
    let result = work();
    end_own_descendants();
    result
}

/// Set as soon as a signal comes that [`end_tidily_on_signals`] heeds.
static IS_ENDING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Ctrl-C ends our children too. That is no failure of theirs, and must not be reported as one.
pub fn stay_silent_if_interrupted() {
    while IS_ENDING.load(Ordering::Relaxed) {
        std::thread::park();
    }
}

fn tidy_up() {
    end_own_descendants();
    Scratch::remove_all();
}

/// From now on, Ctrl-C and its like leave no process and no temporary folder behind. A signal that
/// is being ignored, as under `nohup`, stays so.
pub fn end_tidily_on_signals() {
    let heeded = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    for signal in heeded.clone() {
        _ = signal_hook::flag::register(signal, IS_ENDING.clone());
    }
    let Ok(mut signals) = Signals::new(heeded) else { return };
    std::thread::spawn(move || {
        for signal in signals.forever() {
            console::tell("interrupted");
            tidy_up();
            _ = emulate_default_handler(signal);
        }
    });
}

/// Linux lists the ignored signals as a mask, whose lowest bit is signal 1.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap_or_default();
    u64::from_str_radix(mask.trim(), 16).is_ok_and(|mask| mask & (1 << (signal - 1)) != 0)
}
