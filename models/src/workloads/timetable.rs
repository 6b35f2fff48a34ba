//! A user's file of things to send: packets for `replay`, or flows for `flows`.

use std::collections::HashMap;
use std::ops::Range;

use simbench_kernel::common::DURATION;
use simbench_kernel::{Error, Network, NodeId, Notes, Param, Params, Result, TextFile, Time};

use super::dependencies::{self, Names};
use crate::formats::flow_list::{self, TIME_UNIT};
use crate::formats::{Columns, Listed};
use crate::{routing, survey};

pub struct Departure {
    pub time: Time,
    pub bytes: u64,
    pub source: NodeId,
    /// How many flows it waits for.
    pub waits: u32,
    /// From 1, its place in [`Timetable::waiters`]; 0 if none waits for it.
    pub tag: u32,
    /// Its place in [`Timetable::pairs`].
    pub pair: u32,
    /// In the file, from 0.
    pub row: u32,
}

#[derive(Default)]
pub struct Timetable {
    /// By source, then whether it waits, then time, then row.
    pub departures: Vec<Departure>,
    /// Each source and destination that occur together.
    pub pairs: Vec<[NodeId; 2]>,
    /// The places of the departures that wait for one.
    pub waiters: Vec<Vec<u32>>,
    /// Of each row, up to the last that has one.
    pub ids: Vec<String>,
}

/// What a workload makes of its file.
pub struct Reading {
    /// The parameter that names the file.
    pub path: Param,
    /// Declares the first column.
    pub time: Param,
    pub most_bytes: u64,
    /// How many rows may be waited for. Packets have none.
    pub most_tags: Option<u32>,
}

impl Timetable {
    pub fn read(
        reading: Reading,
        params: &Params,
        network: &Network,
        notes: &mut Notes,
    ) -> Result<Self> {
        let Reading { path, time, most_bytes, most_tags } = reading;
        let file = TextFile::read(params.path(&path), notes).map_err(|error| error.blame(&path))?;
        let time_unit = Some(params.word(&TIME_UNIT)).filter(|&unit| unit != "none");
        let columns = Columns { time, time_unit, most_bytes, are_flows: most_tags.is_some() };

        let mut timetable = Self::default();
        let mut names = Vec::new();
        let mut places = HashMap::new();
        let hosts_only = routing::reaches_hosts_only(params);
        flow_list::read(&file, columns, notes, &mut |Listed { time, ends, bytes, id, after }| {
            let ends = nodes(network, ends, hosts_only)?;
            let pair = *places.entry(ends).or_insert_with(|| {
                timetable.pairs.push(ends);
                timetable.pairs.len() as u32 - 1
            });
            let row = timetable.departures.len();
            timetable.departures.push(Departure {
                time,
                bytes,
                source: ends[0],
                waits: 0,
                tag: 0,
                pair,
                row: row as u32,
            });
            if !id.is_empty() || !after.is_empty() {
                names.resize_with(row, Names::default);
                names.push(Names { id: id.into(), after: after.into() });
            }
            Ok(())
        })?;

        if names.iter().any(|names| !names.after.is_empty()) {
            timetable
                .add_waits(&names)
                .map_err(|(row, error)| at_row(&file, columns, row, error))?;
        }
        if let Some(most) = most_tags.filter(|&most| timetable.waiters.len() > most as usize) {
            return Err(Error::input(format!(
                "{}: at most {most} flows can be waited for",
                file.name()
            )));
        }
        timetable.ids = names.into_iter().map(|names| names.id).collect();
        timetable.sort();

        let duration = params.time(&DURATION);
        let all = timetable.departures.len();
        let late =
            timetable.departures.iter().filter(|departure| departure.time >= duration).count();
        if late > 0 {
            notes.add(format!(
                "{}: {late} of {all} rows are not sent, because `duration` is {duration}",
                file.name()
            ));
        }
        Ok(timetable)
    }

    /// While the departures are still in the order of their rows. An error comes with its row.
    fn add_waits(&mut self, names: &[Names]) -> Result<(), (usize, Error)> {
        let ends: Vec<_> =
            self.departures.iter().map(|flow| self.pairs[flow.pair as usize]).collect();
        for (row, waiters) in dependencies::waiters(names, &ends)?.into_iter().enumerate() {
            if !waiters.is_empty() {
                for &waiter in &waiters {
                    self.departures[waiter as usize].waits += 1;
                }
                self.waiters.push(waiters);
                self.departures[row].tag = self.waiters.len() as u32;
            }
        }
        Ok(())
    }

    fn sort(&mut self) {
        self.departures
            .sort_by_key(|departure| (departure.source, departure.waits > 0, departure.time));
        let mut place_of_row = vec![0; self.departures.len()];
        for (place, departure) in (0..).zip(&self.departures) {
            place_of_row[departure.row as usize] = place;
        }
        for waiter in self.waiters.iter_mut().flatten() {
            *waiter = place_of_row[*waiter as usize];
        }
    }

    /// The places of a node's departures that wait for nothing.
    pub fn of(&self, node: NodeId) -> Range<usize> {
        let start = self.departures.partition_point(|departure| departure.source < node);
        let is_free = |departure: &Departure| departure.source == node && departure.waits == 0;
        start..start + self.departures[start..].partition_point(is_free)
    }

    /// How long after `now` the first of `unsent` leaves.
    #[inline]
    pub fn wait(&self, unsent: &Range<usize>, now: Time) -> Time {
        self.departures[unsent.clone()]
            .first()
            .map_or(Time::NEVER, |next| Time(next.time.0 - now.0))
    }
}

fn nodes(network: &Network, names: [&str; 2], hosts_only: bool) -> Result<[NodeId; 2]> {
    let [source, destination] = names.map(|name| survey::node(network.topology(), name));
    let ends = [source?, destination?];
    if ends[0] == ends[1] {
        return Err(Error::input("this row's source is also its destination"));
    }
    if hosts_only && !ends.iter().all(|&end| network.topology().is_host(end)) {
        return Err(Error::input("this row names a switch, and RIP has routes to hosts only"));
    }
    Ok(ends)
}

/// Gives an error the place of a row, by reading the file again up to there.
fn at_row(file: &TextFile, columns: Columns, row: usize, error: Error) -> Error {
    let mut rows = 0..;
    let mut fail = |_: Listed| if rows.next() == Some(row) { Err(error.clone()) } else { Ok(()) };
    flow_list::read(file, columns, &mut Notes::default(), &mut fail).err().unwrap_or(error)
}
