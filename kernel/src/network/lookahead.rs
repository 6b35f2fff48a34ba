//! The lookahead of some links, worked out again at each change to them.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use crate::{Change, Graph, LinkChange, LinkId, Time};

/// A stretch of time in which the least lookahead of the links that are up stays the same.
#[derive(Clone, Copy, Debug)]
struct Epoch {
    start: Time,
    lookahead: Time,
    /// The earliest arrival of anything handed over in a later epoch.
    later_arrival: Time,
}

/// From a time on, the least lookahead of the links that are up.
#[derive(Clone, Copy)]
struct Step {
    start: Time,
    lookahead: Time,
}

struct LinkState {
    is_up: bool,
    lookahead: Time,
}

/// How soon a packet can cross any of some links.
#[derive(Clone, Debug)]
pub struct Lookahead(Arc<[Epoch]>);

impl Lookahead {
    pub(crate) fn new(
        graph: &Graph,
        links: &[LinkId],
        changes: &[Change],
        smallest_packet: u32,
    ) -> Self {
        let with_delay = |link, delay: Time| {
            let transmission = graph.link(link).bandwidth.transmission(smallest_packet);
            delay.or_never_after(transmission.unwrap_or(Time::NEVER))
        };
        let at_first = |link| with_delay(link, graph.link(link).delay);
        let changes: Vec<_> =
            changes.iter().filter(|change| links.binary_search(&change.link).is_ok()).collect();
        let first_state = |link| LinkState { is_up: true, lookahead: at_first(link) };
        // Only the links that change have a state.
        let mut states: HashMap<_, _> =
            changes.iter().map(|change| (change.link, first_state(change.link))).collect();
        let mut up: BTreeSet<_> =
            states.iter().map(|(&link, state)| (state.lookahead, link)).collect();
        let unchanging = links.iter().filter(|link| !states.contains_key(link));
        if let Some(shortest) = unchanging.map(|&link| (at_first(link), link)).min() {
            up.insert(shortest);
        }

        let least = |up: &BTreeSet<(Time, LinkId)>| {
            up.first().map_or(Time::NEVER, |&(lookahead, _)| lookahead)
        };
        let mut steps = vec![Step { start: Time::ZERO, lookahead: least(&up) }];
        for &Change { time, link, what } in changes {
            let Some(LinkState { is_up, lookahead }) = states.get_mut(&link) else { continue };
            up.remove(&(*lookahead, link));
            match what {
                LinkChange::Down => *is_up = false,
                LinkChange::Up => *is_up = true,
                LinkChange::Delay(delay) => *lookahead = with_delay(link, delay),
            }
            if *is_up {
                up.insert((*lookahead, link));
            }
            // Every step counts, even between two changes of one instant: a node may send then.
            steps.push(Step { start: time, lookahead: least(&up) });
        }
        Self::from_steps(steps)
    }

    fn from_steps(mut steps: Vec<Step>) -> Self {
        steps.dedup_by_key(|step| step.lookahead);
        let mut later_arrival = Time::NEVER;
        let epoch = |&Step { start, lookahead }: &Step| {
            let epoch = Epoch { start, lookahead, later_arrival };
            later_arrival = later_arrival.min(start.or_never_after(lookahead));
            epoch
        };
        let mut epochs: Vec<Epoch> = steps.iter().rev().map(epoch).collect();
        epochs.reverse();
        Self(epochs.into())
    }

    /// Nothing that is handed over at `time` or later arrives before this. It is always later than
    /// `time`, and is [`Time::NEVER`] if there are no links.
    #[inline]
    pub fn horizon(&self, time: Time) -> Time {
        let epoch = self.0[self.0.partition_point(|epoch| epoch.start < time).max(1) - 1];
        time.or_never_after(epoch.lookahead).min(epoch.later_arrival)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_horizon_allows_for_a_shorter_delay_to_come() {
        let steps = [(0, 100), (1000, 10), (2000, u64::MAX), (5000, 300)];
        let lookahead = Lookahead::from_steps(
            steps.map(|(at, ahead)| Step { start: Time(at), lookahead: Time(ahead) }).into(),
        );
        let horizons =
            [0, 950, 1000, 1999, 2000, 2001, 6000].map(|time| lookahead.horizon(Time(time)).0);
        assert_eq!(horizons, [100, 1010, 1010, 2009, 2010, 5300, 6300]);
    }
}
