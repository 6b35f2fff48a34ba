//! The granted time window (Barnes et al., section 2).

use simbench_kernel::{Lookahead, Result, Time};

use super::rank::Rank;
use super::transport::Transport;

/// Runs rounds until no rank has an event before `stop`.
pub async fn run(
    rank: &mut Rank<'_, '_, impl Transport>,
    lookahead: &Lookahead,
    stop: Time,
) -> Result<()> {
    let mut lbts = lower_bound_time_stamp(rank).await?;
    while lbts < stop {
        let start = lbts;
        let granted_time = lookahead.horizon(lbts).min(stop);
        rank.advance(granted_time).await?;
        rank.send_packets();
        lbts = lower_bound_time_stamp(rank).await?;
        rank.end_round(start);
    }
    Ok(())
}

/// The earliest event of any rank. A message in transit could hold an earlier one, so the ranks
/// start again until as many have been received as sent.
pub async fn lower_bound_time_stamp(rank: &mut Rank<'_, '_, impl Transport>) -> Result<Time> {
    loop {
        rank.receive_outstanding().await?;
        let all = rank.status_of_all().await?;
        if all.in_transit == 0 {
            return Ok(all.next_event);
        }
    }
}
