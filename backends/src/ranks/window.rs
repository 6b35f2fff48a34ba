//! The granted time window (Barnes et al., section 2).

use simbench_kernel::{Lookahead, Result, Time};

use super::rank::Rank;

/// Runs rounds until no rank has an event before `stop`.
pub fn run(rank: &mut Rank, lookahead: &Lookahead, stop: Time) -> Result<()> {
    let mut rounds = 0;
    let mut lbts = lower_bound_time_stamp(rank)?;
    while lbts < stop {
        let time = lbts;
        let granted_time = lookahead.horizon(lbts).min(stop);
        rank.advance(granted_time)?;
        send_packets(rank)?;
        lbts = lower_bound_time_stamp(rank)?;

        rank.end_share(time);
        rounds += 1;
    }
    rank.report.rounds = Some(rounds);
    Ok(())
}

fn send_packets(rank: &mut Rank) -> Result<()> {
    for neighbour in 0..rank.neighbours.len() {
        if rank.has_packets_for(neighbour) {
            rank.close_batch(neighbour, Time::ZERO);
        }
    }
    rank.send()
}

/// The earliest event of any rank. A message in transit could hold an earlier one, so the ranks
/// start again until as many have been received as sent.
pub fn lower_bound_time_stamp(rank: &mut Rank) -> Result<Time> {
    loop {
        rank.receive_outstanding()?;
        let own = [rank.local.next_event().0, rank.messages_sent, rank.messages_received];
        let all = rank.all_gather(own)?;
        let column = |index: usize| all.iter().map(move |values| values[index]);
        if column(1).sum::<u64>() == column(2).sum::<u64>() {
            return Ok(column(0).min().map_or(Time::NEVER, Time));
        }
    }
}
