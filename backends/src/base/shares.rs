//! The workers' shares of rounds, as users get them: one for each worker and round.

use std::collections::BTreeMap;
use std::time::Duration;

use simbench_kernel::RoundShare;

fn length(share: &RoundShare) -> Duration {
    share.processing + share.waiting + share.messaging
}

/// Adds a share of waiting for each of the `workers` that had no part in a round. Worker 0 has a
/// part in all.
///
/// An idle worker waits until worker 0 ends the round. It may have been late in ending its own last
/// share, and that time is not counted again.
pub fn add_idle_workers(shares: &mut Vec<RoundShare>, workers: usize) {
    shares.sort_by_key(|share| (share.round, share.worker));
    let mut idle = Vec::new();
    let mut clocks = vec![Duration::ZERO; workers];
    for round in shares.chunk_by(|one, other| one.round == other.round) {
        for (clock, share) in clocks.iter_mut().zip(round) {
            *clock += length(share);
        }
        for worker in round.len()..workers {
            let mut share = RoundShare::default();
            share.round = round[0].round;
            share.time = round[0].time;
            share.worker = worker;
            share.waiting = clocks[0].saturating_sub(clocks[worker]);
            clocks[worker] += share.waiting;
            idle.push(share);
        }
    }
    shares.append(&mut idle);
}

/// Makes one share of those of each rank's `threads`. The first of them has a part in every round,
/// and the others wait whenever they have none.
pub fn join_threads(mut shares: Vec<RoundShare>, threads: usize) -> Vec<RoundShare> {
    shares.sort_by_key(|share| share.worker);
    let mut joined = BTreeMap::new();
    for mut share in shares {
        let rank = share.worker / threads;
        if let Some(RoundShare { events, processing, waiting, messaging, .. }) =
            joined.get_mut(&(share.round, rank))
        {
            *events += share.events;
            *processing += share.processing;
            *messaging += share.messaging;
            *waiting = waiting.saturating_sub(share.processing + share.messaging);
        } else {
            share.waiting += length(&share) * (threads as u32 - 1);
            share.worker = rank;
            joined.insert((share.round, rank), share);
        }
    }
    joined.into_values().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share(round: u64, worker: usize, seconds: u64) -> RoundShare {
        let mut share = RoundShare::default();
        share.round = round;
        share.worker = worker;
        share.processing = Duration::from_secs(seconds);
        share
    }

    #[test]
    fn a_worker_that_ends_its_last_round_late_is_idle_for_less() {
        let mut shares = vec![share(0, 0, 10), share(0, 1, 15), share(1, 0, 3), share(2, 0, 7)];
        add_idle_workers(&mut shares, 2);
        let idle: Vec<u64> = shares[4..].iter().map(|share| share.waiting.as_secs()).collect();
        assert_eq!(idle, [0, 5]);
    }
}
