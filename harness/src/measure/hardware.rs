//! The processor's counters of instructions and cache misses, through Linux.

#[cfg(target_os = "linux")]
use std::path::Path;

#[cfg(target_os = "linux")]
use perf_event::{
    Builder, Counter,
    events::{Event, Hardware},
};

pub struct Counts {
    pub instructions: u64,
    pub cache_misses: u64,
}

#[cfg(target_os = "linux")]
pub struct Counters {
    instructions: Counter,
    cache_misses: Counter,
}

#[cfg(target_os = "linux")]
impl Counters {
    pub fn open() -> Option<Self> {
        if kinds_of_core(Path::new("/sys/bus/event_source/devices")) > 1 {
            return None;
        }
        let instructions = counter_of(Hardware::INSTRUCTIONS.into())?;
        let cache_misses = counter_of(Hardware::CACHE_MISSES.into())?;
        Some(Self { instructions, cache_misses })
    }

    pub fn start(&mut self) {
        _ = self.instructions.enable();
        _ = self.cache_misses.enable();
    }

    pub fn stop(&mut self) -> Option<Counts> {
        Some(Counts {
            instructions: stop(&mut self.instructions)?,
            cache_misses: stop(&mut self.cache_misses)?,
        })
    }
}

/// It counts in user space, for this thread and those that it starts later.
#[cfg(target_os = "linux")]
fn counter_of(event: Event) -> Option<Counter> {
    let mut builder = Builder::new().kind(event);
    builder.inherit(true);
    builder.build().ok()
}

/// A counter that had to take turns with others is scaled up to the whole time.
#[cfg(target_os = "linux")]
fn stop(counter: &mut Counter) -> Option<u64> {
    counter.disable().ok()?;
    let read = counter.read_count_and_time().ok()?;
    let scaled = u128::from(read.count) * u128::from(read.time_enabled);
    Some(scaled.checked_div(read.time_running.into())? as u64)
}

/// Each kind has a unit of counters with a list of its `cpus`. A counter sees only one kind, and no
/// scaling makes up for the time on the other.
#[cfg(target_os = "linux")]
fn kinds_of_core(units: &Path) -> usize {
    crate::base::entries_of(units).filter(|unit| unit.path().join("cpus").is_file()).count()
}

#[cfg(not(target_os = "linux"))]
pub enum Counters {}

#[cfg(not(target_os = "linux"))]
impl Counters {
    pub fn open() -> Option<Self> {
        None
    }

    pub fn start(&mut self) {}

    pub fn stop(&mut self) -> Option<Counts> {
        None
    }
}

/// Some virtual machines open the counters, and count nothing.
pub fn is_allowed() -> bool {
    let Some(mut counters) = Counters::open() else { return false };
    counters.start();
    counters.stop().is_some_and(|counts| counts.instructions > 0)
}

#[cfg(target_os = "linux")]
#[cfg(test)]
mod tests {
    use perf_event::events::Software;

    use super::*;

    #[test]
    fn two_kinds_of_core_are_told_from_one() {
        let units = tempfile::tempdir().unwrap();
        for (unit, file) in [("cpu_core", "cpus"), ("cpu_atom", "cpus"), ("power", "cpumask")] {
            std::fs::create_dir(units.path().join(unit)).unwrap();
            std::fs::write(units.path().join(unit).join(file), "0-3").unwrap();
        }
        assert_eq!(kinds_of_core(units.path()), 2);
    }

    /// With page faults, which the kernel counts on any machine.
    #[test]
    fn a_thread_is_counted_only_between_start_and_stop() {
        let Some(mut counter) = counter_of(Software::PAGE_FAULTS.into()) else {
            // The test runner would swallow what `eprintln!` writes.
            let note = b"skipped: the kernel allows no counters\n";
            return std::io::Write::write_all(&mut std::io::stderr(), note).unwrap();
        };
        let touch = |megabytes: usize| drop(std::hint::black_box(vec![1_u8; megabytes << 20]));
        let step = std::sync::Barrier::new(2);
        let faults = std::thread::scope(|scope| {
            scope.spawn(|| {
                touch(400);
                step.wait();
                // The counter starts here.
                step.wait();
                touch(40);
                step.wait();
                // It stops here.
                step.wait();
            });
            step.wait();
            counter.enable().unwrap();
            step.wait();
            step.wait();
            let faults = stop(&mut counter);
            step.wait();
            faults.unwrap()
        });
        assert!((20..11_000).contains(&faults), "{faults}");
    }
}
