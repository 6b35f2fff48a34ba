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
    pub epochs: Vec<Epoch>,
}

/// From a time on, this state holds.
pub struct Epoch {
    pub start: Time,
    pub state: u32,
}

#[derive(Clone, Copy)]
struct LinkState {
    is_up: bool,
    cost_when_up: u64,
}

impl LinkState {
    fn cost(self) -> u64 {
        if self.is_up { self.cost_when_up } else { NO_WAY }
    }
}

/// A state is known by the sum of these over its links, so none has to be held in full.
fn fingerprint(LinkId(link): LinkId, cost: u64) -> u128 {
    u128::from(hash([link.into(), cost])) << 64 | u128::from(hash([cost, link.into(), 1]))
}

impl States {
    /// The first state is that of `costs`.
    pub fn new(changes: &[Change], by: RouteBy, network: &Network, costs: &Costs) -> Self {
        let first = Epoch { start: Time::ZERO, state: 0 };
        let mut states = Self { differences: Vec::new(), epochs: vec![first] };
        // The fingerprint of the present state, less that of the first.
        let mut sum = 0_u128;
        let mut known = FxHashMap::from_iter([(sum, 0)]);
        let mut links = FxHashMap::<LinkId, LinkState>::default();
        let mut unrecorded = BTreeMap::new();
        for together in changes.chunk_by(|one, other| one.time == other.time) {
            for &Change { link, what, .. } in together {
                let cost_when_up = costs.of_links[link.0 as usize];
                let own = links.entry(link).or_insert(LinkState { is_up: true, cost_when_up });
                sum = sum.wrapping_sub(fingerprint(link, own.cost()));
                match what {
                    LinkChange::Delay(delay) => own.cost_when_up = by.cost(network, link, delay),
                    _ => own.is_up = what == LinkChange::Up,
                }
                sum = sum.wrapping_add(fingerprint(link, own.cost()));
                unrecorded.insert(link, own.cost());
            }
            let state = *known.entry(sum).or_insert_with(|| {
                states.differences.push(std::mem::take(&mut unrecorded).into_iter().collect());
                states.differences.len() as u32
            });
            states.epochs.push(Epoch { start: together[0].time, state });
        }
        states
    }
}
