//! The processor's counters of instructions and cache misses, through Linux.

#[cfg(target_os = "linux")]
use std::path::Path;

#[cfg(target_os = "linux")]
use perf_event::{
    Builder, Counter,
    events::{Event, Hardware},
};

#[cfg(target_os = "linux")]
pub struct Counters([Counter; 2]);

#[cfg(target_os = "linux")]
impl Counters {
    pub fn open() -> Option<Self> {
        if kinds_of_core(Path::new("/sys/bus/event_source/devices")) > 1 {
            return None;
        }
        Self::of([Hardware::INSTRUCTIONS.into(), Hardware::CACHE_MISSES.into()])
    }

    /// They count in user space, for this thread and those that it starts later.
    fn of(events: [Event; 2]) -> Option<Self> {
        let [first, second] = events.map(|event| {
            let mut builder = Builder::new().kind(event);
            builder.inherit(true);
            builder.build().ok()
        });
        Some(Self([first?, second?]))
    }

    pub fn start(&mut self) {
        for counter in &mut self.0 {
            _ = counter.enable();
        }
    }

    /// A counter that had to take turns with others is scaled up to the whole time.
    pub fn stop(&mut self) -> Option<[u64; 2]> {
        let [first, second] = self.0.each_mut().map(|counter| {
            let read = counter.disable().and_then(|()| counter.read_count_and_time()).ok()?;
            (u128::from(read.count) * u128::from(read.time_enabled))
                .checked_div(read.time_running.into())
        });
        Some([first? as u64, second? as u64])
    }
}

/// Each kind has a unit of counters with a list of its `cpus`. A counter sees only one kind, and no
/// scaling makes up for the time on the other.
#[cfg(target_os = "linux")]
fn kinds_of_core(units: &Path) -> usize {
    let units = std::fs::read_dir(units).into_iter().flatten().flatten();
    units.filter(|unit| unit.path().join("cpus").is_file()).count()
}

#[cfg(not(target_os = "linux"))]
pub enum Counters {}

#[cfg(not(target_os = "linux"))]
impl Counters {
    pub fn open() -> Option<Self> {
        None
    }

    pub fn start(&mut self) {}

    pub fn stop(&mut self) -> Option<[u64; 2]> {
        None
    }
}

/// Some virtual machines open the counters, and count nothing.
pub fn is_allowed() -> bool {
    let try_out = |mut counters: Counters| {
        counters.start();
        counters.stop()
    };
    Counters::open().and_then(try_out).is_some_and(|[instructions, _]| instructions > 0)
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
        let Some(mut counters) = Counters::of([0, 1].map(|_| Software::PAGE_FAULTS.into())) else {
            return eprintln!("skipped: the kernel allows no counters");
        };
        let step = std::sync::Barrier::new(2);
        let [faults, _] = std::thread::scope(|scope| {
            scope.spawn(|| {
                for megabytes in [400, 40] {
                    drop(std::hint::black_box(vec![1_u8; megabytes << 20]));
                    _ = (step.wait(), step.wait());
                }
            });
            step.wait();
            counters.start();
            _ = (step.wait(), step.wait());
            (counters.stop().unwrap(), step.wait()).0
        });
        assert!((20..11_000).contains(&faults), "{faults}");
    }
}
