//! One of several parts of a sweep, which run apart and are merged.
//!
//! The cases are dealt out in turn. A case stays whole, since its ratios need one machine.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub number: usize,
    pub of: usize,
}

/// What a shard has of one experiment.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Portion {
    pub shard: Shard,
    /// The place of its first case, among so many.
    pub first: usize,
    pub cases: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Some((number, of)) = text.split_once('/')
            && let Ok(number) = number.parse::<u32>()
            && let Ok(of) = of.parse::<u32>()
            && (1..=of).contains(&number)
        {
            return Ok(Self { number: number as usize, of: of as usize });
        }
        Err("write it as I/N, with I from 1 to N")
    }
}

impl Shard {
    /// For an experiment with so many `cases`, which follows others with so many `before` it.
    pub fn portion(self, before: usize, cases: usize) -> Portion {
        Portion {
            shard: self,
            first: (self.number - 1 + self.of - before % self.of) % self.of,
            cases,
        }
    }
}

impl Portion {
    /// The places of its cases.
    pub fn places(self) -> impl Iterator<Item = usize> {
        (self.first..self.cases).step_by(self.shard.of.max(1))
    }

    /// The number of the shard that has the case at `place`.
    pub fn owner(self, place: usize) -> usize {
        let shards = self.shard.of.max(1);
        // Each case after this shard's first goes to the next shard, round and round.
        let turns_later = (place + shards - self.first % shards) % shards;
        (self.shard.number + shards - 1 + turns_later) % shards + 1
    }
}
