//! A barrier of real threads.

use super::core::RealCore;
use super::slot::Slot;
use crate::Result;
use crate::workers::doubling::{Doubling, Group};

struct Letter<V> {
    from: usize,
    value: V,
}

/// For each member, the values that others have sent it and that it has not yet used, oldest first.
/// A partner may be a step or a whole barrier ahead.
pub(in crate::workers) struct Exchanges<V>(Box<[Slot<Vec<Letter<V>>>]>);

impl<V: Clone> Exchanges<V> {
    pub fn new(members: usize) -> Self {
        Self((0..members).map(|_| Slot::default()).collect())
    }

    pub fn reduce(
        &self,
        core: &mut RealCore,
        Group { workers, own }: Group,
        mut value: V,
        join: fn(V, V) -> V,
    ) -> Result<V> {
        let pattern = Doubling::new(workers.len());
        let send = |core: &RealCore, to: usize, value: V| {
            let letter = Letter { from: own, value };
            core.post(&self.0[to], workers[to], |letters| letters.push(letter));
        };
        let receive = |core: &mut RealCore, from: usize| {
            core.wait_until(&self.0[own], |letters| {
                let oldest = letters.iter().position(|letter| letter.from == from)?;
                Some(letters.remove(oldest).value)
            })
        };

        if let Some(deputy) = pattern.deputy_of(own) {
            send(core, deputy, value);
            return receive(core, deputy);
        }
        if let Some(other) = pattern.acts_for(own) {
            value = join(value, receive(core, other)?);
        }
        for bit in pattern.bits() {
            send(core, own ^ bit, value.clone());
            value = join(value, receive(core, own ^ bit)?);
        }
        if let Some(other) = pattern.acts_for(own) {
            send(core, other, value.clone());
        }
        Ok(value)
    }
}
