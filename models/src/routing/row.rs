//! One node's part of a routing table.

use std::ops::Range;

use rustc_hash::FxHashMap;
use simbench_kernel::{NodeId, Port};

use super::router::choose;

/// That of a node with one link is empty.
#[derive(Clone, Default)]
pub struct Row {
    /// For each column, one of `sets`. These are no more than the columns, and those are below 2^16.
    choices: Box<[u16]>,
    /// Each is some places in `ports`.
    sets: Box<[Range<u32>]>,
    ports: Box<[Port]>,
    history: Option<Box<History>>,
}

/// From a state of the links on, a column has this set.
#[derive(Clone, Copy)]
struct Alteration {
    column: u32,
    state: u32,
    set: u32,
}

/// The entries that differ in later states of the links.
#[derive(Clone)]
struct History {
    /// Where each column's alterations start, and one more for the end.
    starts: Vec<u32>,
    alterations: Vec<Alteration>,
}

impl History {
    fn set(&self, column: u32, state: u32) -> Option<u32> {
        let [start, end] = [column, column + 1].map(|at| self.starts[at as usize] as usize);
        let own = &self.alterations[start..end];
        let past = own.partition_point(|alteration| alteration.state <= state);
        Some(own[..past].last()?.set)
    }
}

impl Row {
    #[inline(always)]
    pub fn next_hop(&self, column: u32, state: u32, key: u32, node: NodeId) -> Option<Port> {
        let Some(&first) = self.choices.get(column as usize) else { return Some(Port(0)) };
        let later = self.history.as_ref().and_then(|history| history.set(column, state));
        let Range { start, end } = self.sets[later.unwrap_or(first.into()) as usize];
        if start == end {
            return None;
        }
        Some(self.ports[start as usize + choose(key, node, (end - start) as usize)])
    }
}

#[derive(Default)]
pub struct RowBuilder {
    choices: Vec<u16>,
    /// The sets of ports that the first state has, numbered from 0.
    first_sets: FxHashMap<Box<[Port]>, u32>,
    /// The other sets, numbered from `LATER`.
    later_sets: FxHashMap<Box<[Port]>, u32>,
    later: Vec<Alteration>,
    /// Room for the set that is being looked up.
    ports: Vec<Port>,
}

const LATER: u32 = 1 << 16;

impl RowBuilder {
    fn first_set(&mut self, ports: impl Iterator<Item = Port>) -> u32 {
        self.ports.clear();
        self.ports.extend(ports);
        if let Some(&known) = self.first_sets.get(&*self.ports) {
            return known;
        }
        let number = self.first_sets.len() as u32;
        self.first_sets.insert(self.ports[..].into(), number);
        number
    }

    fn later_set(&mut self, ports: &[Port]) -> u32 {
        if let Some(&known) = self.first_sets.get(ports).or_else(|| self.later_sets.get(ports)) {
            return known;
        }
        let number = LATER + self.later_sets.len() as u32;
        self.later_sets.insert(ports.into(), number);
        number
    }

    /// Adds a column, with the ports that lead closer to its destination.
    pub fn add_column(&mut self, ports: impl Iterator<Item = Port>) {
        let number = self.first_set(ports);
        self.choices.push(number as u16);
    }

    /// Gives a column other ports from a state on. The calls go by column, and then by state.
    pub fn alter(&mut self, column: u32, state: u32, ports: &[Port]) {
        let set = self.later_set(ports);
        let before = match self.later.last() {
            Some(last) if last.column == column => last.set,
            _ => self.choices[column as usize].into(),
        };
        if set != before {
            self.later.push(Alteration { column, state, set });
        }
    }

    pub fn alterations(&self) -> usize {
        self.later.len()
    }

    pub fn finish(mut self) -> Row {
        let firsts = self.first_sets.len() as u32;
        let place = |number: u32| if number < LATER { number } else { number - LATER + firsts };
        let mut sets = vec![0..0; firsts as usize + self.later_sets.len()];
        let mut ports = Vec::new();
        for (set, number) in self.first_sets.into_iter().chain(self.later_sets) {
            let start = ports.len() as u32;
            ports.extend(set);
            sets[place(number) as usize] = start..ports.len() as u32;
        }
        for alteration in &mut self.later {
            alteration.set = place(alteration.set);
        }
        let history = (!self.later.is_empty()).then(|| {
            let start = |column| self.later.partition_point(|later| later.column < column) as u32;
            let starts = (0..=self.choices.len() as u32).map(start).collect();
            Box::new(History { starts, alterations: self.later })
        });
        Row { choices: self.choices.into(), sets: sets.into(), ports: ports.into(), history }
    }
}
