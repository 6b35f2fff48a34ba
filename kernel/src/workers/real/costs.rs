//! What it costs two threads of this machine to pass a message.

use std::hint::black_box;
use std::time::Duration;

use super::core::RealCore;
use super::slot::Slot;
use super::threads;
use crate::{Costs, Params, Request, Result, Time, cores};

/// About a window's mail, which is still in its sender's cache.
const LARGE_MESSAGE: usize = 1 << 17;
const CACHE_LINE: usize = 64;
const ROUND_TRIPS: usize = 200;
/// Each try has new threads, since the costs depend on which two cores they get.
const TRIES: usize = 5;

/// The default costs, with the latency and the bandwidth between two cores of this machine. On one
/// core there is nothing to measure, and those keep their defaults too.
pub fn measure_costs() -> Result<Costs> {
    let mut costs = Costs::default();
    if cores() > 1 {
        let one_way = |bytes| (0..TRIES).map(|_| one_way_time(bytes)).collect::<Result<_>>();
        let latency = median(one_way(0)?);
        let large = median(one_way(LARGE_MESSAGE)?);
        costs.latency = Time(1000 * latency.as_nanos() as u64);
        costs.bandwidth_bps = (8.0 * LARGE_MESSAGE as f64 / large.as_secs_f64()) as u64;
    }
    Ok(costs)
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort_unstable();
    times[times.len() / 2]
}

/// The time for one thread to take over a message from another, and to write it anew.
fn one_way_time(bytes: usize) -> Result<Duration> {
    let slots: [Slot<Option<Vec<u8>>>; 2] = Default::default();
    let play = async |side: usize, mut core: RealCore<'_>| {
        let other = 1 - side;
        if side == 0 {
            core.post(&slots[other], other, |slot| *slot = Some(vec![0; bytes]));
        }
        let mut arrivals = Vec::with_capacity(ROUND_TRIPS);
        for _ in 0..ROUND_TRIPS {
            core.wait_for_news(&slots[side])?;
            let mut message = slots[side].take(Option::take).unwrap_or_default();
            for line in message.chunks_mut(CACHE_LINE) {
                line[0] = black_box(line[0]) ^ 1;
            }
            core.post(&slots[other], other, |slot| *slot = Some(message));
            arrivals.push(core.now());
        }
        Ok(median(arrivals.array_windows().map(|&[one, next]| (next - one) / 2).collect()))
    };
    Ok(threads::run(&Request::new(2, Params::default()), 2, play)?.results[0])
}
