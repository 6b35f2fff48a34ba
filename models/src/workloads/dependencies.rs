//! The columns `id` and `after` of a flow file.

use std::collections::HashMap;

use simbench_kernel::{Error, NodeId};

/// For each row, those that wait for it. `names` has each row's `id` and `after`. An error comes with its row.
pub fn waiters(
    names: &[[String; 2]],
    ends: &[[NodeId; 2]],
) -> Result<Vec<Vec<u32>>, (usize, Error)> {
    let (mut rows, mut waiters, mut awaited) =
        (HashMap::new(), vec![Vec::new(); names.len()], Vec::new());
    for (row, [id, _]) in names.iter().enumerate().filter(|(_, [id, _])| !id.is_empty()) {
        if rows.insert(&**id, row).is_some() {
            return Err((row, Error::input(format!("an earlier flow has the id `{id}` too"))));
        }
    }
    for (row, [_, after]) in names.iter().enumerate() {
        let mut own = Vec::new();
        // An id may have a space in it.
        let ids = if rows.contains_key(&**after) {
            vec![&**after]
        } else {
            after.split([' ', ',', ';', '|']).collect()
        };
        for id in ids.into_iter().filter(|id| !id.is_empty()) {
            let other = *rows
                .get(id)
                .ok_or_else(|| (row, Error::input(format!("no flow has the id `{id}`"))))?;
            if !ends[other].contains(&ends[row][0]) {
                let error =
                    Error::input(format!("this flow's source cannot know when `{id}` ends"));
                return Err((row, error.help("a flow can wait for those that end at its source, or that its source sends")));
            }
            own.push(other);
        }
        own.sort_unstable();
        own.dedup();
        own.iter().for_each(|&other| waiters[other].push(row as u32));
        awaited.push(own);
    }
    match in_a_cycle(&awaited, &waiters) {
        Some(row) => Err((
            row,
            Error::input(format!(
                "`{}` is in a cycle of flows that wait for each other",
                names[row][0]
            )),
        )),
        None => Ok(waiters),
    }
}

fn in_a_cycle(awaited: &[Vec<usize>], waiters: &[Vec<u32>]) -> Option<usize> {
    let mut left: Vec<usize> = awaited.iter().map(Vec::len).collect();
    let mut free: Vec<usize> = (0..left.len()).filter(|&row| left[row] == 0).collect();
    while let Some(row) = free.pop() {
        for waiter in waiters[row].iter().map(|&waiter| waiter as usize) {
            left[waiter] -= 1;
            free.extend((left[waiter] == 0).then_some(waiter));
        }
    }
    // A row that is left may only wait for a cycle, but following its waits leads into one.
    let (mut row, mut is_seen) = (left.iter().position(|&left| left > 0)?, vec![false; left.len()]);
    while !std::mem::replace(&mut is_seen[row], true) {
        row = *awaited[row].iter().find(|&&other| left[other] > 0)?;
    }
    Some(row)
}
