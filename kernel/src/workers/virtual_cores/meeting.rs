//! A barrier of virtual cores.
//!
//! Nothing that a worker does inside a barrier depends on the others' work. So when the last one
//! comes, the times of all the barrier's messages can be worked out at once.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::core::{LAST_INSTANT, Machine, Passage, VirtualCore};
use super::scheduler::Wait;
use crate::workers::doubling::{Doubling, Group};
use crate::{Costs, Result, Time};

/// What a worker brings to a barrier.
pub(in crate::workers) struct Part<V> {
    pub value: V,
    pub bytes: usize,
    /// Whether joined values are as large as their parts together, as in an all-gather.
    pub adds_up: bool,
}

struct State<V> {
    /// When each member came.
    clocks: Vec<Time>,
    members_here: usize,
    joined: Option<V>,
    /// For each member, the result that it has not yet taken.
    results: Vec<Option<Arc<V>>>,
}

pub(in crate::workers) struct Meeting<V>(Mutex<State<V>>);

impl<V: Clone> Meeting<V> {
    pub fn new(members: usize) -> Self {
        let clocks = vec![Time::ZERO; members];
        let results = vec![None; members];
        Self(Mutex::new(State { clocks, members_here: 0, joined: None, results }))
    }

    fn state(&self) -> MutexGuard<'_, State<V>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn reduce(
        &self,
        core: &mut VirtualCore<'_>,
        group: Group<'_>,
        part: Part<V>,
        join: fn(V, V) -> V,
    ) -> Result<V> {
        self.arrive(core, group, part, join);
        core.sleep(Wait::Barrier, Time::NEVER).await?;
        let result = self.state().results[group.own].take();
        Ok(Arc::unwrap_or_clone(result.expect("a member is woken with the result")))
    }

    fn arrive(
        &self,
        core: &VirtualCore,
        Group { workers, own }: Group,
        part: Part<V>,
        join: fn(V, V) -> V,
    ) {
        let mut state = self.state();
        state.clocks[own] = core.clock;
        state.members_here += 1;
        let joined = match state.joined.take() {
            Some(others) => join(others, part.value),
            None => part.value,
        };
        if state.members_here < workers.len() {
            state.joined = Some(joined);
            return;
        }
        state.members_here = 0;
        state.results[..workers.len()].fill(Some(Arc::new(joined)));

        let clocks = &mut state.clocks[..workers.len()];
        let last_arrival = clocks.iter().copied().max().unwrap_or(core.clock);
        let bytes_of = |members: usize| part.bytes * if part.adds_up { members } else { 1 };
        pass_messages(clocks, bytes_of, core.costs());
        for (&worker, &leaves) in workers.iter().zip(&*clocks) {
            release(core.machine, worker, last_arrival, leaves);
        }
    }
}

/// From the last arrival until it leaves, a worker waits only for the barrier's own messages.
fn release(machine: &Machine, worker: usize, last_arrival: Time, leaves: Time) {
    let delay = machine.pace.borrow_mut().message_delay();
    let leaves = leaves.or_never_after(delay).min(LAST_INSTANT);
    machine.note_in_transit(worker, Time(leaves.0 - last_arrival.0));
    machine.scheduler.borrow_mut().wake(worker, leaves);
}

/// Advances the members' `clocks` from when they came to when they leave. `bytes_of` gives the
/// size of a message that speaks for so many members.
fn pass_messages(clocks: &mut [Time], bytes_of: impl Fn(usize) -> usize, costs: &Costs) {
    let members = clocks.len();
    if let Some(of_two) = costs.barrier {
        let doublings = members.next_power_of_two().ilog2();
        let last = clocks.iter().copied().max().unwrap_or(Time::ZERO);
        return clocks.fill(last.or_never_after(Time(of_two.0.saturating_mul(doublings.into()))));
    }
    let pattern = Doubling::new(members);
    let send = |clock: &mut Time, passage: Passage| {
        let arrival = clock.or_never_after(passage.until_arrival);
        *clock = clock.or_never_after(passage.sending);
        arrival
    };
    let receive = |clock: &mut Time, arrival: Time| {
        *clock = arrival.max(*clock).or_never_after(costs.item);
    };
    let with_deputies =
        || (0..members).filter_map(|member| Some((member, pattern.deputy_of(member)?)));

    for (member, deputy) in with_deputies() {
        let arrival = send(&mut clocks[member], Passage::of(bytes_of(1), costs));
        receive(&mut clocks[deputy], arrival);
    }
    for bit in pattern.bits() {
        let passage = Passage::of(bytes_of(bit * members / pattern.exchanging), costs);
        for lower in (0..pattern.exchanging).filter(|member| member & bit == 0) {
            let upper = lower | bit;
            let at_upper = send(&mut clocks[lower], passage);
            let at_lower = send(&mut clocks[upper], passage);
            receive(&mut clocks[upper], at_upper);
            receive(&mut clocks[lower], at_lower);
        }
    }
    for (member, deputy) in with_deputies() {
        let arrival = send(&mut clocks[deputy], Passage::of(bytes_of(members), costs));
        receive(&mut clocks[member], arrival);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// When the last member leaves, in nanoseconds, if all come at 0.
    fn cost(members: usize, bytes_of: fn(usize) -> usize, costs: Costs) -> u64 {
        let mut clocks = vec![Time::ZERO; members];
        pass_messages(&mut clocks, bytes_of, &costs);
        clocks.iter().max().unwrap().0 / 1000
    }

    /// The closed forms are those of Thakur, Rabenseifner and Gropp (2005) for MPICH.
    #[test]
    fn collectives_cost_what_recursive_doubling_does() {
        // A latency of 2 µs, and a byte a nanosecond.
        let latency = Time(2_000_000);
        let costs =
            Costs { latency, bandwidth_bps: 8_000_000_000, item: Time::ZERO, ..Costs::default() };
        assert_eq!(cost(1024, |_| 16, costs), 10 * (2000 + 16));
        assert_eq!(cost(1024, |members| 24 * members, costs), 10 * 2000 + 1023 * 24);
        assert_eq!(cost(1023, |_| 0, costs), (9 + 2) * 2000);
        assert_eq!(cost(1000, |_| 16, Costs { barrier: Some(Time(7000)), ..costs }), 10 * 7);
    }
}
