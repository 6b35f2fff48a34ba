//! One node's part of a routing table.

use rustc_hash::FxHashMap;
use simbench_kernel::{NodeId, Port};

use super::router::choose;

/// That of a node with one link is empty.
#[derive(Clone, Default)]
pub struct Row {
    /// For each column, one of `sets`. These are no more than the columns, and those are below 2^16.
    choices: Box<[u16]>,
    sets: Vec<Box<[Port]>>,
    history: Option<Box<History>>,
}

/// The entries that differ in later states of the links.
#[derive(Clone)]
struct History {
    /// Where each column's entries start, and one more for the end.
    starts: Vec<u32>,
    /// From a state on, the set that holds.
    entries: Vec<(u32, u32)>,
}

impl Row {
    #[inline(always)]
    pub fn next_hop(&self, column: u32, state: u32, key: u32, node: NodeId) -> Option<Port> {
        let Some(&first) = self.choices.get(column as usize) else { return Some(Port(0)) };
        let later = self.history.as_ref().and_then(|history| {
            let [start, end] = [column, column + 1].map(|at| history.starts[at as usize] as usize);
            let own = &history.entries[start..end];
            own[..own.partition_point(|entry| entry.0 <= state)].last().map(|entry| entry.1)
        });
        let ports = &self.sets[later.unwrap_or(first.into()) as usize];
        ports.get(choose(key, node, ports.len())).copied()
    }
}

#[derive(Default)]
pub struct RowBuilder {
    choices: Vec<u16>,
    /// The sets of the first state are numbered from 0, and the others from `LATER`.
    numbers: [FxHashMap<Box<[Port]>, u32>; 2],
    /// The column, the state and the set.
    later: Vec<[u32; 3]>,
    ports: Vec<Port>,
}

const LATER: u32 = 1 << 16;

impl RowBuilder {
    fn number(&mut self, is_later: bool, ports: impl Iterator<Item = Port>) -> u32 {
        self.ports.clear();
        self.ports.extend(ports);
        let known = self.numbers[..=usize::from(is_later)]
            .iter()
            .find_map(|numbers| numbers.get(&*self.ports));
        known.copied().unwrap_or_else(|| {
            let numbers = &mut self.numbers[usize::from(is_later)];
            let number = numbers.len() as u32 + if is_later { LATER } else { 0 };
            numbers.insert(self.ports[..].into(), number);
            number
        })
    }

    /// Adds a column, with the ports that lead closer to its destination.
    pub fn add_column(&mut self, ports: impl Iterator<Item = Port>) {
        let number = self.number(false, ports);
        self.choices.push(number as u16);
    }

    /// Gives a column other ports from a state on. The calls go by column, and then by state.
    pub fn alter(&mut self, column: u32, state: u32, ports: &[Port]) {
        let number = self.number(true, ports.iter().copied());
        let last = self.later.last().filter(|last| last[0] == column).map(|last| last[2]);
        if number != last.unwrap_or(self.choices[column as usize].into()) {
            self.later.push([column, state, number]);
        }
    }

    pub fn alterations(&self) -> usize {
        self.later.len()
    }

    pub fn finish(self) -> Row {
        let firsts = self.numbers[0].len() as u32;
        let place = |number: u32| if number < LATER { number } else { number - LATER + firsts };
        let mut sets = vec![Box::default(); firsts as usize + self.numbers[1].len()];
        for (ports, number) in self.numbers.into_iter().flatten() {
            sets[place(number) as usize] = ports;
        }
        let start = |column| self.later.partition_point(|entry| entry[0] < column) as u32;
        let history = (!self.later.is_empty()).then(|| History {
            starts: (0..=self.choices.len() as u32).map(start).collect(),
            entries: self.later.iter().map(|&[_, state, number]| (state, place(number))).collect(),
        });
        Row { choices: self.choices.into(), sets, history: history.map(Box::new) }
    }
}
