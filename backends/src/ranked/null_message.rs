//! Null messages between neighbouring ranks (Barnes et al., section 3).
//!
//! A rank whose clock is at `t` hands nothing to a link before `t`, so it promises `t` plus the
//! lookahead. It is never silent for longer than the lookahead, so the rank that is furthest behind
//! always holds promises beyond its own clock, and there is no deadlock.

use simbench_kernel::{Result, Time};

use super::{Rank, window};

/// What a rank owes one neighbour.
struct Channel {
    lookahead: Time,
    period: Time,
    null_due: Time,
}

/// Runs until the clock reaches `stop`.
pub fn run(rank: &mut Rank, stop: Time, by_link: bool, fraction: f64) -> Result<()> {
    let of_rank = rank.lookahead();
    let lookaheads = rank.neighbours.iter().map(|n| if by_link { n.lookahead } else { of_rank });
    let mut channels: Vec<Channel> =
        lookaheads.map(|ahead| Channel::new(ahead, fraction)).collect();

    let mut clock = Time::ZERO;
    loop {
        send_packets_and_nulls(rank, &mut channels, clock, stop)?;
        if clock == stop {
            // This waits until no message is in transit.
            return window::lower_bound_time_stamp(rank).map(drop);
        }
        let safe = wait_for_promises_beyond(rank, clock)?;
        clock = channels.iter().map(|channel| channel.null_due).fold(safe.min(stop), Time::min);
        rank.advance(clock)?;
    }
}

impl Channel {
    fn new(lookahead: Time, fraction: f64) -> Self {
        let period = Time(((lookahead.0 as f64 * fraction) as u64).clamp(1, lookahead.0));
        Self { lookahead, period, null_due: Time::ZERO }
    }
}

/// Real traffic carries the promise, and puts off the null message.
fn send_packets_and_nulls(
    rank: &mut Rank,
    channels: &mut [Channel],
    clock: Time,
    stop: Time,
) -> Result<()> {
    for (neighbour, channel) in channels.iter_mut().enumerate() {
        let has_packets = rank.has_packets_for(neighbour);
        if has_packets || channel.null_due <= clock || clock == stop {
            rank.report.null_messages += u64::from(!has_packets);
            let lookahead = if clock == stop { Time::NEVER } else { channel.lookahead };
            rank.close_batch(neighbour, clock.or_never_after(lookahead));
            channel.null_due = clock.or_never_after(channel.period);
        }
    }
    rank.send()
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
    fn the_period_is_never_zero_or_above_the_lookahead() {
        assert_eq!(Channel::new(Time(1000), 0.8).period, Time(800));
        assert_eq!(Channel::new(Time(1), 0.001).period, Time(1));
        assert_eq!(Channel::new(Time(u64::MAX - 2), 1.0).period, Time(u64::MAX - 2));
    }
}
