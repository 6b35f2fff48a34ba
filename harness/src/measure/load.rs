//! How much of the machine other processes are using, from Linux's `/proc/stat`.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

/// The kernel counts in hundredths of a second, so a shorter time says little.
const SHORTEST: Duration = Duration::from_millis(250);

/// When each recent run began, and the seconds that others had used by then.
#[derive(Default)]
pub struct Load(VecDeque<(Instant, f64)>);

impl Load {
    pub fn begin(&mut self) {
        self.0.extend(others_seconds().map(|seconds| (Instant::now(), seconds)));
    }

    /// The cores that others kept busy during the run. For a short run it looks further back.
    pub fn end(&mut self) -> Option<f64> {
        while self.0.get(1).is_some_and(|next| next.0.elapsed() >= SHORTEST) {
            self.0.pop_front();
        }
        let &(then, before) = self.0.front().filter(|first| first.0.elapsed() >= SHORTEST)?;
        let cores = (others_seconds()? - before).max(0.0) / then.elapsed().as_secs_f64();
        Some((cores * 100.0).round() / 100.0)
    }
}

/// The time that our cores have worked, or been lent to another virtual machine, less our own.
fn others_seconds() -> Option<f64> {
    let own =
        |who| getrusage(who).map(|u| (u.user_time() + u.system_time()).num_microseconds()).ok();
    let own = own(UsageWho::RUSAGE_SELF)? + own(UsageWho::RUSAGE_CHILDREN)?;
    let busy_ticks = |line: &str| -> Option<u64> {
        let mut words = line.split(' ');
        words.next()?.strip_prefix("cpu")?.parse().ok().filter(|&core| is_ours(core))?;
        let ticks: Vec<u64> = words.map_while(|word| word.parse().ok()).collect();
        // User, nice, system, irq, softirq and steal.
        [0, 1, 2, 5, 6, 7].iter().map(|&at| ticks.get(at)).sum()
    };
    let ticks: u64 =
        std::fs::read_to_string("/proc/stat").ok()?.lines().filter_map(busy_ticks).sum();
    (ticks > 0).then(|| ticks as f64 / 100.0 - own as f64 / 1e6)
}

#[cfg(target_os = "linux")]
fn is_ours(core: usize) -> bool {
    let allowed = nix::sched::sched_getaffinity(nix::unistd::Pid::from_raw(0));
    allowed.and_then(|allowed| allowed.is_set(core)).unwrap_or(false)
}

#[cfg(not(target_os = "linux"))]
fn is_ours(_: usize) -> bool {
    true
}
