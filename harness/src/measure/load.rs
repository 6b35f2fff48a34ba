//! How much of the machine other processes are using, from Linux's `/proc/stat`.

use simbench_kernel::cpus::{SHORTEST_FOR_LOAD, busy_seconds};
use std::collections::VecDeque;
use std::time::Instant;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

/// When each recent run began, and the seconds that others had used by then.
#[derive(Default)]
pub struct Load(VecDeque<(Instant, f64)>);

impl Load {
    pub fn begin(&mut self) {
        self.0.extend(others_seconds().map(|seconds| (Instant::now(), seconds)));
    }

    /// The cores that others kept busy during the run. For a short run it looks further back.
    pub fn end(&mut self) -> Option<f64> {
        while self.0.get(1).is_some_and(|next| next.0.elapsed() >= SHORTEST_FOR_LOAD) {
            self.0.pop_front();
        }
        let &(then, before) =
            self.0.front().filter(|first| first.0.elapsed() >= SHORTEST_FOR_LOAD)?;
        let cores = (others_seconds()? - before).max(0.0) / then.elapsed().as_secs_f64();
        Some((cores * 100.0).round() / 100.0)
    }
}

/// The time that our cores have worked, or been lent to another virtual machine, less our own.
fn others_seconds() -> Option<f64> {
    let own =
        |who| getrusage(who).map(|u| (u.user_time() + u.system_time()).num_microseconds()).ok();
    let own = own(UsageWho::RUSAGE_SELF)? + own(UsageWho::RUSAGE_CHILDREN)?;
    let busy = busy_seconds();
    (!busy.is_empty()).then(|| busy.values().sum::<f64>() - own as f64 / 1e6)
}
