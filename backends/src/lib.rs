//! The simulation engines that come with simbench.

mod partition;
mod sequential;
mod threaded_lp;
mod time_split;

use simbench_kernel::Backend;

/// Every built-in backend. The first is the baseline of every speedup.
pub fn backends() -> Vec<Box<dyn Backend>> {
    vec![Box::new(sequential::Sequential), Box::new(threaded_lp::ThreadedLp)]
}
