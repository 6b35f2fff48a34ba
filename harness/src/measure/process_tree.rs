//! A process and all that it has started, such as MPI ranks or an outside simulator.

use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;
use simbench_kernel::Scratch;
use sysinfo::{Pid, Process, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, Signal, System};

use crate::base::console;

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

    fn living(&mut self, skip: usize) -> Vec<&Process> {
        let (Some(system), members) = (&mut self.system, &self.members[skip..]) else {
            return Vec::new();
        };
        system.refresh_processes_specifics(
            ProcessesToUpdate::Some(members),
            true,
            facts().with_memory(),
        );
        let found = members.iter().filter_map(|&member| system.process(member));
        found.filter(|process| process.status() != ProcessStatus::Zombie).collect()
    }

    pub fn memory_bytes(&mut self) -> u64 {
        self.living(0).iter().map(|process| process.memory()).sum()
    }

    /// Ends all, or with a `skip` of 1 all but the head. They get some seconds to tidy up.
    pub fn end(mut self, skip: usize) {
        for process in &self.living(skip) {
            _ = process.kill_with(Signal::Term);
        }
        for _ in 0..if skip == 0 { 200 } else { 100 } {
            if self.living(skip).is_empty() {
                return;
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        for process in &self.living(skip) {
            _ = process.kill();
        }
    }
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
    ProcessTree::of(std::process::id()).end(1);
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
    ProcessTree::of(std::process::id()).end(1);
    Scratch::remove_all();
}

/// From now on, Ctrl-C and its like leave no process and no temporary folder behind. A signal that
/// is being ignored, as under `nohup`, stays so.
pub fn end_tidily_on_signals() {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let heeded = [SIGHUP, SIGINT, SIGTERM]
        .into_iter()
        .filter(|signal| ignored.unwrap_or(0) >> (signal - 1) & 1 == 0);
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
