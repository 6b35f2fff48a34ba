//! The states that a network's links are in as they change. One that comes again is kept once.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use simbench_kernel::{Change, LinkChange, LinkId, Network, Time, hash};

use super::costs::{Costs, NO_WAY, RouteBy};

/// A link, and its new cost.
pub type NewCost = (LinkId, u64);

pub struct States {
    /// For each state after the first, how it differs from the one that is numbered before it.
    pub differences: Vec<Vec<NewCost>>,
    /// From each time on, the state that holds.
    pub epochs: Vec<(Time, u32)>,
}

impl States {
    /// The first state is that of `costs`.
    pub fn new(changes: &[Change], by: RouteBy, network: &Network, costs: &Costs) -> Self {
        let mut states = Self { differences: Vec::new(), epochs: vec![(Time::ZERO, 0)] };
        // A state is known by a sum of 128-bit hashes, so none has to be held in full.
        let mark = |(LinkId(link), cost): NewCost| {
            u128::from(hash([link.into(), cost])) << 64 | u128::from(hash([cost, link.into(), 1]))
        };
        let mut sum = 0_u128;
        let mut known = FxHashMap::from_iter([(0, 0)]);
        // Whether each link is up, and its cost when it is.
        let mut links = FxHashMap::<LinkId, (bool, u64)>::default();
        let cost = |(is_up, cost): (bool, u64)| if is_up { cost } else { NO_WAY };
        let mut unrecorded = BTreeMap::new();
        for together in changes.chunk_by(|one, other| one.time == other.time) {
            for &Change { link, what, .. } in together {
                let state = links.entry(link).or_insert((true, costs.of_links[link.0 as usize]));
                let before = cost(*state);
                match what {
                    LinkChange::Delay(delay) => state.1 = by.cost(network, link, delay),
                    _ => state.0 = what == LinkChange::Up,
                }
                sum =
                    sum.wrapping_sub(mark((link, before))).wrapping_add(mark((link, cost(*state))));
                unrecorded.insert(link, cost(*state));
            }
            let state = *known.entry(sum).or_insert_with(|| {
                states.differences.push(std::mem::take(&mut unrecorded).into_iter().collect());
                states.differences.len() as u32
            });
            states.epochs.push((together[0].time, state));
        }
        states
    }
}
