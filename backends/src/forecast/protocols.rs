//! The protocols of `static-lp`, `mpi` and `run-ahead`, simulated.

use std::collections::HashSet;

use simbench_kernel::{Costs, Forecast, Simulation, Time};

use super::costs::tree_barrier_s;
use super::profile::{Profile, Round};

#[derive(Clone, Copy, PartialEq)]
pub enum Protocol {
    Window,
    /// After this share of the lookahead.
    NullMessages(f64),
    /// As in `run-ahead`, which skips idle time.
    Promises,
}

pub struct Protocols {
    /// By LP.
    owners: Vec<u32>,
    neighbours: Vec<Vec<u32>>,
    /// The shortest of any cut link.
    lookahead: Time,
    costs: Costs<f64>,
}

impl Protocols {
    /// `labels` has each node's LP, and `assigned` its rank.
    pub fn new(
        simulation: &Simulation,
        labels: &[u32],
        assigned: &[u32],
        count: usize,
        costs: &Costs<f64>,
    ) -> Self {
        let (mut owners, mut neighbours, mut cut) =
            (vec![0; labels.len()], vec![Vec::new(); count], Vec::new());
        labels.iter().zip(assigned).for_each(|(&lp, &rank)| owners[lp as usize] = rank);
        for (id, link) in simulation.graph().numbered_links() {
            let [a, b] = link.ends.map(|node| assigned[node.index()]);
            if a != b {
                cut.push(id);
                neighbours[a as usize].push(b);
                neighbours[b as usize].push(a);
            }
        }
        for own in &mut neighbours {
            own.sort_unstable();
            own.dedup();
        }
        Self {
            owners,
            neighbours,
            lookahead: simulation.lookahead(&cut).horizon(Time::ZERO),
            costs: *costs,
        }
    }

    /// Each second of the profile's work takes `slowness` seconds here.
    pub fn forecast(
        &self,
        profile: &Profile,
        slowness: f64,
        sync: Protocol,
        stop: Time,
    ) -> Forecast {
        let (count, latency) = (self.neighbours.len(), self.costs.latency_s);
        // When each rank is done with the last window.
        let (mut sum, mut clocks, mut rest) =
            (Forecast::default(), vec![0.0_f64; count], &profile.rounds[..]);
        while let [first, ..] = rest {
            let end = first.start.or_never_after(self.lookahead);
            let window;
            (window, rest) = rest.split_at(rest.partition_point(|round| round.start < end).max(1));
            let busy =
                self.busy(window, slowness, !matches!(sync, Protocol::NullMessages(_)), &mut sum);
            clocks = match sync {
                // The first gathering nearly always finds a message in transit, so there are two.
                Protocol::Window => vec![
                    clocks[0]
                        + busy.into_iter().fold(0.0, f64::max)
                        + 2.0 * tree_barrier_s(count, &self.costs);
                    count
                ],
                _ => {
                    let ready = |rank: usize| {
                        self.neighbours[rank]
                            .iter()
                            .map(|&n| clocks[n as usize] + latency)
                            .fold(clocks[rank], f64::max)
                    };
                    busy.iter().enumerate().map(|(rank, busy)| ready(rank) + busy).collect()
                }
            };
        }
        let [mut wall_s, p_s, mut m_s] =
            [clocks.into_iter().fold(0.0, f64::max), sum.p_s, sum.m_s].map(|s| s * profile.weight);
        if let Protocol::NullMessages(fraction) = sync {
            // Every neighbour gets a message at each step, in idle time too.
            let steps = (stop.0 as f64 / (fraction * self.lookahead.0 as f64)).ceil();
            let messages = self.neighbours.iter().map(|own| own.len() as f64 * steps * latency);
            (wall_s, m_s) =
                (wall_s + messages.clone().fold(0.0, f64::max), m_s + messages.sum::<f64>());
        }
        Forecast { wall_s, p_s, m_s }
    }

    /// Each rank's seconds in a window, which are also added to `sum`.
    fn busy(
        &self,
        window: &[Round],
        slowness: f64,
        counts_messages: bool,
        sum: &mut Forecast,
    ) -> Vec<f64> {
        let (mut busy, mut pairs) = (vec![0.0; self.neighbours.len()], HashSet::new());
        for round in window {
            for &(lp, seconds) in &round.jobs {
                busy[self.owners[lp as usize] as usize] += f64::from(seconds) * slowness;
            }
            sum.p_s += round.work_s() * slowness;
            for &[from, to, bytes] in &round.mail {
                let ends = [from, to].map(|lp| self.owners[lp as usize] as usize);
                if ends[0] != ends[1] {
                    let is_first = counts_messages && pairs.insert(ends);
                    let seconds = f64::from(bytes) * 8.0 / self.costs.bandwidth_bps
                        + f64::from(is_first) * self.costs.latency_s;
                    // The sender packs it, and the receiver unpacks it.
                    ends.iter().for_each(|&rank| busy[rank] += seconds);
                    sum.m_s += 2.0 * seconds;
                }
            }
        }
        busy
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_waits_for_the_slowest_rank_and_null_messages_only_for_neighbours() {
        // Protocols 0 and 2 take turns at the work, and only rank 1 is a neighbour of both.
        let profile = Profile::of(&[&[4.0, 0.0, 0.0], &[0.0, 0.0, 4.0]], &[]);
        let wall = |lookahead, latency_s, null_fraction: Option<f64>| {
            let costs = Costs { barrier_s: 0.25, latency_s, bandwidth_bps: 1.0 };
            let neighbours = vec![vec![1], vec![0, 2], vec![1]];
            let ranks =
                Protocols { owners: vec![0, 1, 2], neighbours, lookahead: Time(lookahead), costs };
            ranks
                .forecast(
                    &profile,
                    1.0,
                    null_fraction.map_or(Protocol::Window, Protocol::NullMessages),
                    Time(2000),
                )
                .wall_s
        };
        assert_eq!([wall(1000, 0.0, None), wall(2000, 0.0, None)], [10.0, 5.0]);
        assert_eq!([wall(1000, 0.0, Some(1.0)), wall(1000, 0.5, Some(0.5))], [4.0, 5.0 + 4.0]);
    }
}
