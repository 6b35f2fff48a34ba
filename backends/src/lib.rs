//! The simulation engines that come with simbench.

mod elp;
mod forecast;
mod mpi;
mod outside;
mod partition;
mod ranked;
mod sequential;
mod spread;
mod static_lp;
mod threaded_lp;
mod time_split;

use simbench_kernel::{Backend, Error, Result};

/// Every built-in backend.
pub fn backends() -> Vec<Box<dyn Backend>> {
    vec![
        Box::new(sequential::Sequential),
        Box::new(threaded_lp::ThreadedLp),
        Box::new(elp::Elp),
        Box::new(static_lp::StaticLp),
        Box::new(mpi::Mpi),
        Box::new(outside::Ns3),
        Box::new(outside::Ns2),
        Box::new(outside::AnyCommand),
        Box::new(outside::Fpga),
    ]
}

/// More than this would only exhaust the machine.
const MOST_THREADS: usize = 4096;

fn check_threads(threads: usize) -> Result<()> {
    match threads {
        ..=MOST_THREADS => Ok(()),
        _ => Err(Error::input(format!(
            "{threads} threads are too many; the limit is {MOST_THREADS}"
        ))),
    }
}

fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    check_threads(threads)?;
    let spread = spread::Spread::from_here();
    let pool = rayon::ThreadPoolBuilder::new().start_handler(move |number| spread.place(number));
    let pool = pool.num_threads(threads).build();
    pool.map_err(|cause| Error::failure(format!("cannot start {threads} threads: {cause}")))
}
