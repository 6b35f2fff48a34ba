//! The one way to divide a network.

use simbench_kernel::{Graph, Outcome, Partition, Result};

use super::blocks::blocks;
use super::cut::{Cut, Pieces};
use super::multilevel;

/// With more pieces than this METIS takes seconds, which [`Method::Quick`] avoids.
const MOST_FOR_QUICK_METIS: usize = 200_000;

/// How pieces are given to parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Parts of about equal load with few links between them, by METIS.
    Metis,
    /// The same, but a network of very many pieces is divided into blocks, with a note.
    Quick,
    /// Ranges of node numbers, of about equal length.
    Blocks,
}

/// How a network is to be divided.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The most parts. There are fewer if there are too few pieces.
    pub parts: usize,
    /// Which links may be cut.
    pub cut: Cut,
    /// How pieces are given to parts.
    pub method: Method,
    /// If there are more pieces than this, consecutive ones are joined first.
    pub most_pieces: Option<usize>,
}

/// A network's pieces, and the part that has each. No part is empty.
pub struct Division {
    pieces: Pieces,
    parts_of_pieces: Vec<u32>,
    note: Option<String>,
}

impl Plan {
    /// So many parts, by [`Method::Quick`].
    pub fn new(parts: usize, cut: Cut) -> Self {
        Self { parts, cut, method: Method::Quick, most_pieces: None }
    }

    /// Divides a graph. The result is the same in every run.
    pub fn divide(self, graph: &Graph) -> Result<Division> {
        let mut pieces = Pieces::new(graph, self.cut, self.parts);
        if let Some(most) = self.most_pieces {
            pieces.renumber(&blocks(&pieces.weights(graph), most));
        }
        let count = pieces.count();
        let is_too_large = self.method == Method::Quick && count > MOST_FOR_QUICK_METIS;
        let mut parts_of_pieces = match self.method {
            Method::Blocks => blocks(&pieces.sizes(), self.parts),
            _ if is_too_large => blocks(&pieces.weights(graph), self.parts),
            _ => multilevel::divide(graph, &pieces, self.parts)?,
        };
        close_gaps(&mut parts_of_pieces);
        let mut note = None;
        if is_too_large && self.parts > 1 {
            note = Some(format!(
                "the workers start with ranges of node numbers, because METIS would be slow on \
                 {count} pieces; more links may be cut than need be"
            ));
        }
        Ok(Division { pieces, parts_of_pieces, note })
    }
}

/// Numbers the parts anew, without those that are empty.
fn close_gaps(parts: &mut [u32]) {
    let mut used = parts.to_vec();
    used.sort_unstable();
    used.dedup();
    for part in parts {
        *part = used.partition_point(|other| other < part) as u32;
    }
}

impl Division {
    /// The number of parts. Even a network without nodes has one.
    pub fn parts(&self) -> usize {
        self.parts_of_pieces.iter().max().map_or(1, |&last| last as usize + 1)
    }

    /// Each node's piece.
    pub fn pieces_of_nodes(&self) -> &[u32] {
        &self.pieces.of_nodes
    }

    /// Each node's part.
    pub fn parts_of_nodes(&self) -> Vec<u32> {
        self.pieces.of_nodes.iter().map(|&piece| self.parts_of_pieces[piece as usize]).collect()
    }

    /// An LP for each part.
    pub fn partition(&self) -> Partition {
        Partition::new(&self.parts_of_nodes())
    }

    /// Numbers the pieces anew, so that each part is a range of them. Returns where each starts.
    pub(crate) fn number_by_part(&mut self) -> Vec<u32> {
        let mut order: Vec<usize> = (0..self.parts_of_pieces.len()).collect();
        order.sort_by_key(|&piece| self.parts_of_pieces[piece]);
        let mut numbers = vec![0; order.len()];
        for (number, &piece) in (0..).zip(&order) {
            numbers[piece] = number;
        }
        self.pieces.renumber(&numbers);
        self.parts_of_pieces.sort_unstable();
        let start = |part| self.parts_of_pieces.partition_point(|&other| other < part) as u32;
        (0..self.parts() as u32).map(start).collect()
    }

    /// Adds what the user should know of it to the results of a run.
    pub fn add_note_to(&self, outcome: Outcome) -> Outcome {
        match &self.note {
            Some(note) => outcome.with_note(note),
            None => outcome,
        }
    }
}
