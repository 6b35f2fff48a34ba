//! Null messages between neighbouring ranks (Barnes et al., section 3).
//!
//! A rank whose clock is at `t` hands nothing to a link before `t`, so it promises `t` plus the
//! lookahead. It speaks again before its clock passes that promise, so the rank that is furthest
//! behind always holds promises beyond its own clock, and there is no deadlock.

use simbench_kernel::{Lookahead, Result, Time};

use super::rank::Rank;
use super::window;

/// Runs until the clock reaches `stop`. There is a lookahead for each neighbour.
pub fn run(rank: &mut Rank, lookaheads: &[Lookahead], stop: Time, fraction: f64) -> Result<()> {
    let (mut clock, mut nulls_due) = (Time::ZERO, vec![Time::ZERO; lookaheads.len()]);
    loop {
        // Real traffic carries the promise, and puts off the null message.
        for (neighbour, null_due) in nulls_due.iter_mut().enumerate() {
            let has_packets = rank.has_packets_for(neighbour);
            if has_packets || *null_due <= clock || clock == stop {
                let promise =
                    if clock == stop { Time::NEVER } else { lookaheads[neighbour].horizon(clock) };
                rank.close_batch(neighbour, promise);
                rank.report.null_messages += u64::from(!has_packets);
                *null_due = next_null(clock, promise, fraction);
            }
        }
        rank.send()?;
        if clock == stop {
            // This waits until no message is in transit.
            return window::lower_bound_time_stamp(rank).map(|_| rank.end_share(clock));
        }
        let safe = wait_for_promises_beyond(rank, clock)?;
        rank.end_share(clock);
        clock = nulls_due.iter().copied().fold(safe.min(stop), Time::min);
        rank.advance(clock)?;
    }
}

fn next_null(clock: Time, promise: Time, fraction: f64) -> Time {
    let lookahead = promise.0 - clock.0;
    Time(clock.0 + ((lookahead as f64 * fraction) as u64).max(1).min(lookahead))
}

/// Takes in messages until the earliest promise lies beyond `clock`, and returns it.
fn wait_for_promises_beyond(rank: &mut Rank, clock: Time) -> Result<Time> {
    loop {
        rank.receive_outstanding()?;
        let safe = rank.promises.iter().copied().min().unwrap_or(Time::NEVER);
        if safe > clock {
            return Ok(safe);
        }
        rank.receive()?;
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
