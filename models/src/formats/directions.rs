//! Links are full duplex, and some files list each direction on its own.

use std::collections::{HashMap, VecDeque};

use simbench_kernel::{Error, NodeId, Notes, Result, Wire};

use super::values::{BANDWIDTH, DELAY, ReadOptions};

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

/// The links, without self loops. `between` names two nodes.
pub fn pair(
    mut wires: Vec<Wire>,
    directions: Directions,
    options: &ReadOptions,
    name: &str,
    between: impl Fn([NodeId; 2]) -> String,
    notes: &mut Notes,
) -> Result<Vec<Wire>> {
    let is_direction = |row: usize| match &directions {
        Directions::None => false,
        Directions::Some(rows) => rows[row],
        _ => true,
    };
    let is_loop = |wire: &Wire| wire.ends[0] == wire.ends[1];
    // Parameters override the file's values, which then cannot differ.
    let values = |wire: &Wire| {
        (
            wire.bandwidth.filter(|_| options.wants(&BANDWIDTH)),
            wire.delay.filter(|_| options.wants(&DELAY)),
        )
    };
    let mut rows: Vec<usize> =
        (0..wires.len()).filter(|&row| is_direction(row) && !is_loop(&wires[row])).collect();
    let ends = |row: usize| {
        (wires[row].ends[0].min(wires[row].ends[1]), wires[row].ends[0].max(wires[row].ends[1]))
    };
    rows.sort_by_cached_key(|&row| ends(row));
    // Each pair has its earlier row first. Parallel links pair by their values, as far as they can.
    let mut pairs: Vec<[usize; 2]> = Vec::new();
    for parallel in
        rows.chunk_by(|&one, &other| ends(one) == ends(other)).filter(|rows| rows.len() > 1)
    {
        let mut left = parallel.to_vec();
        for by_values in [true, false] {
            let mut waiting: HashMap<_, VecDeque<usize>> = HashMap::new();
            for row in std::mem::take(&mut left) {
                let wire = &wires[row];
                let values = by_values.then(|| values(&wires[row]));
                match waiting.get_mut(&(wire.ends[1], values)).and_then(VecDeque::pop_front) {
                    Some(first) => pairs.push([first, row]),
                    None => waiting.entry((wire.ends[0], values)).or_default().push_back(row),
                }
            }
            left.extend(waiting.into_values().flatten());
            left.sort_unstable();
        }
    }
    let all = rows.len();
    let alone = rows.len() - 2 * pairs.len();
    let differs = |&&[first, second]: &&[usize; 2]| values(&wires[first]) != values(&wires[second]);
    let unequal: Vec<[usize; 2]> = pairs.iter().filter(differs).copied().collect();
    if matches!(directions, Directions::Unknown) && alone > 0 {
        if !pairs.is_empty() {
            notes.add(format!("{name} gives the reverse of some links ({}) but not of all; each of its {all} rows is a link", pairs.len()));
        }
        pairs.clear();
    } else if let Some(&[first, _]) = unequal.first() {
        let what = format!(
            "{name} gives different values for the two directions between {}",
            between(wires[first].ends)
        );
        match &*options.asymmetric {
            "first" => notes.add(format!("{what}; such links ({}) have the values that come first", unequal.len())),
            "both" => {
                notes.add(format!("{what}; such directions are links of their own, and packets take both of them either way"));
                pairs.retain(|pair| !differs(&pair));
            }
            _ => return Err(Error::input(format!("{what}, but a link has one rate and one delay"))
                .help("set asymmetric = \"first\" to take the first direction's, or \"both\" to keep two links")),
        }
    } else if alone > 0 {
        notes
            .add(format!("{name} gives only one direction of {alone} links; they are full duplex"));
    } else if !pairs.is_empty() {
        notes.add(format!("{name} gives each link in both directions; each pair is one link"));
    }
    if pairs.iter().any(|&[first, second]| wires[first].weight != wires[second].weight) {
        notes.add(format!(
            "{name}: where the two directions of a link have different weights, the first holds"
        ));
    }
    let mut is_reverse = vec![false; wires.len()];
    for &[_, second] in &pairs {
        is_reverse[second] = true;
    }
    let mut is_reverse = is_reverse.into_iter();
    wires.retain(|wire| is_reverse.next() == Some(false) && !is_loop(wire));
    Ok(wires)
}
