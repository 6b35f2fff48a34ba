//! How much of the machine other processes are using, from Linux's `/proc/stat`.

use std::collections::VecDeque;
use std::time::Instant;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use simbench_kernel::cpus::{SHORTEST_FOR_LOAD, busy_seconds};

/// A reading from the start of each recent run.
#[derive(Default)]
pub struct Load(VecDeque<Reading>);

struct Reading {
    at: Instant,
    /// What others had used by then.
    others_s: f64,
}

impl Load {
    pub fn begin(&mut self) {
        if let Some(others_s) = others_seconds() {
            self.0.push_back(Reading { at: Instant::now(), others_s });
        }
    }

    /// The cores that others kept busy during the run. For a short run it looks further back.
    pub fn end(&mut self) -> Option<f64> {
        let is_old_enough = |reading: &&Reading| reading.at.elapsed() >= SHORTEST_FOR_LOAD;
        while self.0.get(1).is_some_and(|next| is_old_enough(&next)) {
            self.0.pop_front();
        }
        let first = self.0.front().filter(is_old_enough)?;
        let cores =
            (others_seconds()? - first.others_s).max(0.0) / first.at.elapsed().as_secs_f64();
        Some((cores * 100.0).round() / 100.0)
    }
}

/// The time that our cores have worked, or been lent to another virtual machine, less our own.
fn others_seconds() -> Option<f64> {
    let mut own_s = 0.0;
    for who in [UsageWho::RUSAGE_SELF, UsageWho::RUSAGE_CHILDREN] {
        let usage = getrusage(who).ok()?;
        own_s += (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6;
    }
    let all_s = busy_seconds().into_values().reduce(|sum, each| sum + each)?;
    Some(all_s - own_s)
}
