//! Null messages between neighbouring ranks (Barnes et al., section 3).
//!
//! A rank whose clock is at `t` hands nothing to a link before `t`, so it promises `t` plus the
//! lookahead. It speaks again before its clock passes that promise, so the rank that is furthest
//! behind always holds promises beyond its own clock, and there is no deadlock.

use simbench_kernel::{Lookahead, Result, Time};

use super::rank::Rank;
use super::transport::Transport;
use super::window;

/// Runs until the clock reaches `stop`. There is a lookahead for each neighbour.
pub async fn run(
    rank: &mut Rank<'_, '_, impl Transport>,
    lookaheads: &[Lookahead],
    stop: Time,
    fraction: f64,
) -> Result<()> {
    let mut clock = Time::ZERO;
    let mut nulls_due = vec![Time::ZERO; lookaheads.len()];
    while clock < stop {
        // Real traffic carries the promise, and puts off the null message.
        for (neighbour, null_due) in nulls_due.iter_mut().enumerate() {
            if rank.has_packets_for(neighbour) || *null_due <= clock {
                let promise = lookaheads[neighbour].horizon(clock);
                rank.close_batch(neighbour, promise);
                *null_due = next_null(clock, promise, fraction);
            }
        }
        rank.send();
        let safe = wait_for_promises_beyond(rank, clock).await?;
        rank.end_round(clock);
        clock = nulls_due.iter().copied().fold(safe.min(stop), Time::min);
        rank.advance(clock).await?;
    }
    for neighbour in 0..lookaheads.len() {
        rank.close_batch(neighbour, Time::NEVER);
    }
    rank.send();
    // This waits until no message is in transit.
    window::lower_bound_time_stamp(rank).await?;
    rank.end_round(stop);
    Ok(())
}

fn next_null(clock: Time, promise: Time, fraction: f64) -> Time {
    let lookahead = promise.0 - clock.0;
    Time(clock.0 + ((lookahead as f64 * fraction) as u64).max(1).min(lookahead))
}

/// Takes in messages until the earliest promise lies beyond `clock`, and returns it.
async fn wait_for_promises_beyond(
    rank: &mut Rank<'_, '_, impl Transport>,
    clock: Time,
) -> Result<Time> {
    rank.receive_outstanding().await?;
    loop {
        let safe = rank.earliest_promise();
        if safe > clock {
            return Ok(safe);
        }
        rank.receive().await?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_null_is_after_the_clock_and_not_after_the_promise() {
        assert_eq!(next_null(Time(5), Time(1005), 0.8), Time(805));
        assert_eq!(next_null(Time(5), Time(6), 0.001), Time(6));
        assert_eq!(next_null(Time(0), Time(u64::MAX - 2), 1.0), Time(u64::MAX - 2));
    }
}
