//! The columns `id` and `after` of a flow file.

use std::collections::HashMap;

use simbench_kernel::{Error, NodeId};

use crate::survey::whole_number;

/// A row's two cells.
#[derive(Default)]
pub struct Names {
    pub id: String,
    pub after: String,
}

/// For each row, those that wait for it. An error comes with its row.
pub fn waiters(names: &[Names], ends: &[[NodeId; 2]]) -> Result<Vec<Vec<u32>>, (usize, Error)> {
    let rows = Rows::new(names)?;
    let mut waiters = vec![Vec::new(); names.len()];
    let mut awaited = Vec::new();
    for (row, Names { after, .. }) in names.iter().enumerate() {
        let own = rows.awaited(after, ends[row][0], ends).map_err(|error| (row, error))?;
        for &other in &own {
            waiters[other].push(row as u32);
        }
        awaited.push(own);
    }
    if let Some(row) = in_a_cycle(&awaited, &waiters) {
        let message =
            format!("`{}` is in a cycle of flows that wait for each other", names[row].id);
        return Err((row, Error::input(message)));
    }
    Ok(waiters)
}

/// The row of each id.
#[derive(Default)]
struct Rows<'a> {
    by_text: HashMap<&'a str, usize>,
    /// In a column with gaps, pandas writes 1 as `1.0`.
    by_value: HashMap<i128, usize>,
}

impl<'a> Rows<'a> {
    fn new(names: &'a [Names]) -> Result<Self, (usize, Error)> {
        let mut rows = Self::default();
        for (row, Names { id, .. }) in
            names.iter().enumerate().filter(|(_, names)| !names.id.is_empty())
        {
            if rows.by_text.insert(id, row).is_some() {
                return Err((row, Error::input(format!("an earlier flow has the id `{id}` too"))));
            }
            if let Some(value) = whole_number(id) {
                rows.by_value.entry(value).or_insert(row);
            }
        }
        Ok(rows)
    }

    fn find(&self, id: &str) -> Option<usize> {
        self.by_text.get(id).or_else(|| self.by_value.get(&whole_number(id)?)).copied()
    }

    /// The rows that `after` names, for a flow from `source`.
    fn awaited(
        &self,
        after: &str,
        source: NodeId,
        ends: &[[NodeId; 2]],
    ) -> Result<Vec<usize>, Error> {
        // An id may have a space in it.
        let ids = if self.find(after).is_some() {
            vec![after]
        } else {
            after.split([' ', ',', ';', '|']).collect()
        };
        let mut rows = Vec::new();
        for id in ids.into_iter().filter(|id| !id.is_empty()) {
            let row =
                self.find(id).ok_or_else(|| Error::input(format!("no flow has the id `{id}`")))?;
            if !ends[row].contains(&source) {
                return Err(Error::input(format!(
                    "this flow's source cannot know when `{id}` ends"
                ))
                .help(
                    "a flow can wait for those that end at its source, or that its source sends",
                ));
            }
            rows.push(row);
        }
        rows.sort_unstable();
        rows.dedup();
        Ok(rows)
    }
}

fn in_a_cycle(awaited: &[Vec<usize>], waiters: &[Vec<u32>]) -> Option<usize> {
    let mut left: Vec<usize> = awaited.iter().map(Vec::len).collect();
    let mut free: Vec<usize> = (0..left.len()).filter(|&row| left[row] == 0).collect();
    while let Some(row) = free.pop() {
        for waiter in waiters[row].iter().map(|&waiter| waiter as usize) {
            left[waiter] -= 1;
            if left[waiter] == 0 {
                free.push(waiter);
            }
        }
    }
    // A row that is left may only wait for a cycle, but following its waits leads into one.
    let mut row = left.iter().position(|&left| left > 0)?;
    let mut is_seen = vec![false; left.len()];
    while !is_seen[row] {
        is_seen[row] = true;
        row = *awaited[row].iter().find(|&&other| left[other] > 0)?;
    }
    Some(row)
}
