//! A trace that does not stay in memory. Each worker sorts its events a batch at a time and appends
//! them to a file of its own, and these sorted runs are merged at the end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use super::trace::{EventKind, TraceEvent};
use crate::base::{Error, LinkId, NodeId, Result, Time, cannot_write};

/// The events that all workers together hold, and the fewest in a run.
const HELD: usize = 1 << 18;
const SHORTEST_RUN: usize = 1 << 13;

/// A run is one record with its length, and then one for each event.
type Record = [u64; 4];

fn pack(event: &TraceEvent) -> Record {
    let pair = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
    [
        event.time.0,
        event.path,
        pair(event.node.0, event.link.0),
        pair(event.bytes, event.kind as u32),
    ]
}

fn unpack([time, path, place, packet]: Record) -> TraceEvent {
    let kind = match packet as u32 {
        1 => EventKind::Send,
        2 => EventKind::Receive,
        _ => EventKind::Drop,
    };
    TraceEvent::new(
        Time(time),
        NodeId((place >> 32) as u32),
        kind,
        LinkId(place as u32),
        (packet >> 32) as u32,
        path,
    )
}

/// One worker's events.
pub(crate) struct Tracer {
    /// Those that are not in the file.
    pub events: Vec<TraceEvent>,
    /// Without one, all stay in memory.
    folder: Option<PathBuf>,
    file: Option<File>,
    run_length: usize,
}

impl Tracer {
    /// A rank on a host that cannot see the folder keeps its events, and sends them with its totals.
    pub fn new(folder: Option<&Path>, workers: usize) -> Self {
        let folder = folder.filter(|folder| folder.is_dir()).map(Into::into);
        Self {
            events: Vec::new(),
            folder,
            file: None,
            run_length: (HELD / workers).max(SHORTEST_RUN),
        }
    }

    pub fn keep(&mut self, event: TraceEvent) -> Result<()> {
        self.events.push(event);
        let Some(folder) = &self.folder else { return Ok(()) };
        if self.events.len() < self.run_length {
            return Ok(());
        }
        self.events.sort_by_key(TraceEvent::order);
        let mut records = vec![[self.events.len() as u64; 4]];
        records.extend(self.events.drain(..).map(|event| pack(&event)));
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(new_file(folder).map_err(cannot_write(folder))?),
        };
        file.write_all(bytemuck::cast_slice(&records)).map_err(cannot_write(folder))
    }
}

fn new_file(folder: &Path) -> io::Result<File> {
    let mut number = u64::from(std::process::id()) << 16;
    loop {
        match File::create_new(folder.join(number.to_string())) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => number += 1,
            created => return created,
        }
    }
}

/// What is left of a sorted run.
struct Run<'a> {
    /// With the places of the records that are still to be read.
    unread: Option<(&'a File, Range<u64>)>,
    read: std::vec::IntoIter<Record>,
}

fn read(file: &File, places: Range<u64>) -> io::Result<Vec<Record>> {
    let mut records = vec![[0; 4]; (places.end - places.start) as usize];
    file.read_exact_at(
        bytemuck::cast_slice_mut(&mut records),
        places.start * size_of::<Record>() as u64,
    )?;
    Ok(records)
}

impl Run<'_> {
    fn next(&mut self, at_a_time: u64) -> io::Result<Option<TraceEvent>> {
        if let (0, Some((file, places))) = (self.read.len(), &mut self.unread) {
            let end = places.end.min(places.start + at_a_time);
            self.read = read(file, std::mem::replace(&mut places.start, end)..end)?.into_iter();
        }
        Ok(self.read.next().map(unpack))
    }
}

/// Gives `each` the events of the runs in `folder` and those that were `held`, in the trace's order.
pub fn merged_trace(
    folder: &Path,
    held: &[TraceEvent],
    mut each: impl FnMut(&TraceEvent) -> Result<()>,
) -> Result<()> {
    let unreadable = |cause| {
        Error::failure(format!("cannot read the trace's parts in {}: {cause}", folder.display()))
    };
    let files = std::fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| File::open(entry?.path())).collect());
    let files: Vec<File> = files.map_err(unreadable)?;
    let mut runs = Vec::new();
    if files.is_empty() {
        return held.iter().try_for_each(each);
    }
    for file in &files {
        let mut at = 0;
        let end = file.metadata().map_err(unreadable)?.len() / size_of::<Record>() as u64;
        while at < end {
            let start = at + 1;
            at = start + read(file, at..start).map_err(unreadable)?[0][0];
            runs.push(Run { unread: Some((file, start..at)), read: Vec::new().into_iter() });
        }
    }
    // Of equal events the earlier run's goes first, and what was held is the latest.
    runs.push(Run { unread: None, read: held.iter().map(pack).collect::<Vec<_>>().into_iter() });
    let at_a_time = (HELD / runs.len()).max(16) as u64;
    let mut heads = BinaryHeap::new();
    let head = |event: TraceEvent, run: usize| Reverse((event.order(), run, pack(&event)));
    for (number, run) in runs.iter_mut().enumerate() {
        if let Some(first) = run.next(at_a_time).map_err(unreadable)? {
            heads.push(head(first, number));
        }
    }
    while let Some(Reverse((_, number, record))) = heads.pop() {
        each(&unpack(record))?;
        if let Some(next) = runs[number].next(at_a_time).map_err(unreadable)? {
            heads.push(head(next, number));
        }
    }
    Ok(())
}
