//! Links are full duplex, and some files list each direction on its own.

use std::collections::{HashMap, VecDeque};
use std::hash::Hash;

use simbench_kernel::{Bandwidth, Error, NodeId, Notes, Result, Time, Wire};

use super::values::{Asymmetric, BANDWIDTH, DELAY, ReadOptions};

pub enum Directions {
    /// Each row is a link.
    None,
    /// The format does not say. Rows are directions if every one has its reverse.
    Unknown,
    /// Each row is a direction.
    All,
    /// For each row, whether it is a direction.
    Some(Vec<bool>),
}

impl Directions {
    fn includes(&self, row: usize) -> bool {
        match self {
            Self::None => false,
            Self::Some(rows) => rows[row],
            Self::Unknown | Self::All => true,
        }
    }
}

/// The rows of a link's two directions.
#[derive(Clone, Copy)]
struct Pair {
    first: usize,
    second: usize,
}

/// What the two directions of a link must agree on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Values {
    bandwidth: Option<Bandwidth>,
    delay: Option<Time>,
}

impl Values {
    /// Parameters override the file's values, which then cannot differ.
    fn of(wire: &Wire, options: &ReadOptions) -> Self {
        Self {
            bandwidth: wire.bandwidth.filter(|_| options.wants(&BANDWIDTH)),
            delay: wire.delay.filter(|_| options.wants(&DELAY)),
        }
    }
}

fn is_loop(wire: &Wire) -> bool {
    wire.ends[0] == wire.ends[1]
}

/// The links, without self loops. `between` names two nodes.
pub fn pair(
    wires: Vec<Wire>,
    directions: Directions,
    options: &ReadOptions,
    name: &str,
    between: impl Fn([NodeId; 2]) -> String,
    notes: &mut Notes,
) -> Result<Vec<Wire>> {
    let rows: Vec<usize> =
        (0..wires.len()).filter(|&row| directions.includes(row) && !is_loop(&wires[row])).collect();
    let all = rows.len();
    let mut pairs = find_pairs(rows, &wires, options);
    let alone = all - 2 * pairs.len();
    let differs = |pair: &Pair| {
        Values::of(&wires[pair.first], options) != Values::of(&wires[pair.second], options)
    };
    let unequal: Vec<Pair> = pairs.iter().copied().filter(differs).collect();

    if matches!(directions, Directions::Unknown) && alone > 0 {
        if !pairs.is_empty() {
            let count = pairs.len();
            notes.add(format!(
                "{name} gives the reverse of some links ({count}) but not of all; each of its {all} rows is a link"
            ));
        }
        pairs.clear();
    } else if let Some(example) = unequal.first() {
        let nodes = between(wires[example.first].ends);
        let what = format!("{name} gives different values for the two directions between {nodes}");
        notes.add(on_asymmetry(&what, unequal.len(), options)?);
        if options.asymmetric == Asymmetric::Both {
            pairs.retain(|pair| !differs(pair));
        }
    } else if alone > 0 {
        notes
            .add(format!("{name} gives only one direction of {alone} links; they are full duplex"));
    } else if !pairs.is_empty() {
        notes.add(format!("{name} gives each link in both directions; each pair is one link"));
    }
    if pairs.iter().any(|pair| wires[pair.first].weight != wires[pair.second].weight) {
        notes.add(format!(
            "{name}: where the two directions of a link have different weights, the first holds"
        ));
    }

    let mut is_reverse = vec![false; wires.len()];
    for pair in &pairs {
        is_reverse[pair.second] = true;
    }
    let kept = wires
        .into_iter()
        .zip(is_reverse)
        .filter(|(wire, is_reverse)| !is_reverse && !is_loop(wire));
    Ok(kept.map(|(wire, _)| wire).collect())
}

/// A note on what is done with so many links whose directions differ, if the user has chosen.
fn on_asymmetry(what: &str, links: usize, options: &ReadOptions) -> Result<String> {
    match options.asymmetric {
        Asymmetric::First => Ok(format!("{what}; such links ({links}) have the values that come first")),
        Asymmetric::Both => Ok(format!(
            "{what}; such directions are links of their own, and packets take both of them either way"
        )),
        Asymmetric::Refuse => Err(Error::input(format!("{what}, but a link has one rate and one delay")).help(
            "set asymmetric = \"first\" to take the first direction's, or \"both\" to keep two links",
        )),
    }
}

/// Parallel links pair by their values as far as they can, and then in the order of their rows.
fn find_pairs(mut rows: Vec<usize>, wires: &[Wire], options: &ReadOptions) -> Vec<Pair> {
    let nodes = |row: usize| {
        let [from, to] = wires[row].ends;
        [from.min(to), from.max(to)]
    };
    rows.sort_by_cached_key(|&row| nodes(row));
    let mut pairs = Vec::new();
    for parallel in rows.chunk_by(|&one, &other| nodes(one) == nodes(other)) {
        if parallel.len() > 1 {
            let left = pair_alike(parallel, wires, |wire| Values::of(wire, options), &mut pairs);
            pair_alike(&left, wires, |_| (), &mut pairs);
        }
    }
    pairs
}

/// Pairs opposite rows between two nodes that have the same `key`, and returns the others.
fn pair_alike<K: Hash + Eq>(
    rows: &[usize],
    wires: &[Wire],
    key: impl Fn(&Wire) -> K,
    pairs: &mut Vec<Pair>,
) -> Vec<usize> {
    let mut waiting: HashMap<_, VecDeque<usize>> = HashMap::new();
    for &row in rows {
        let wire = &wires[row];
        let [from, to] = wire.ends;
        match waiting.get_mut(&(to, key(wire))).and_then(VecDeque::pop_front) {
            Some(first) => pairs.push(Pair { first, second: row }),
            None => waiting.entry((from, key(wire))).or_default().push_back(row),
        }
    }
    let mut left: Vec<usize> = waiting.into_values().flatten().collect();
    left.sort_unstable();
    left
}
