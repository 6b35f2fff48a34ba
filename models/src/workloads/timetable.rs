//! A user's file of things to send: packets for `replay`, or flows for `flows`.

use std::collections::HashMap;
use std::ops::Range;

use simbench_kernel::common::DURATION;
use simbench_kernel::{Error, Network, NodeId, Notes, Param, Params, Result, TextFile, Time};

use super::dependencies;
use crate::formats::flow_list::{self, Columns, Listed};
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
}

pub struct Timetable {
    /// By source, then whether it waits, then time, then row.
    pub departures: Vec<Departure>,
    /// Each source and destination that occur together.
    pub pairs: Vec<[NodeId; 2]>,
    /// The places of the departures that wait for one.
    pub waiters: Vec<Vec<u32>>,
}

impl Timetable {
    /// Reads the file that the parameter `path` names. `time` declares its first column. With `most_tags`, rows
    /// may wait for so many others.
    pub fn read(
        path: &Param,
        time: Param,
        (most_bytes, most_tags): (u64, Option<u32>),
        params: &Params,
        network: &Network,
        notes: &mut Notes,
    ) -> Result<Self> {
        let file = TextFile::read(params.path(path), notes).map_err(|error| error.blame(path))?;
        let (mut departures, mut pairs, mut places) = (Vec::new(), Vec::new(), HashMap::new());
        let hosts_only = routing::reaches_hosts_only(params);
        let (columns, mut names) =
            (Columns { time, most_bytes, may_wait: most_tags.is_some() }, Vec::new());
        flow_list::read(&file, columns, notes, |Listed { time, ends, bytes, waiting }| {
            names.extend(waiting.map(|texts| texts.map(String::from)));
            let [source, destination] = ends.map(|name| survey::node(network.topology(), name));
            let ends = [source?, destination?];
            if ends[0] == ends[1] {
                return Err(Error::input("this row's source is also its destination"));
            }
            if hosts_only && !ends.iter().all(|&end| network.topology().is_host(end)) {
                return Err(Error::input(
                    "this row names a switch, and RIP has routes to hosts only",
                ));
            }
            let pair = *places.entry(ends).or_insert_with(|| {
                pairs.push(ends);
                pairs.len() as u32 - 1
            });
            departures.push(Departure { time, bytes, source: ends[0], waits: 0, tag: 0, pair });
            Ok(())
        })?;
        let ends: Vec<_> =
            departures.iter().take(names.len()).map(|flow| pairs[flow.pair as usize]).collect();
        let mut waiters = dependencies::waiters(&names, &ends).map_err(|(row, error)| {
            // Reading it again is the way to find that row's place.
            let mut rows = 0..;
            let fail =
                |_: Listed| if rows.next() == Some(row) { Err(error.clone()) } else { Ok(()) };
            flow_list::read(&file, columns, &mut Notes::default(), fail).err().unwrap_or(error)
        })?;
        waiters.iter().flatten().for_each(|&row| departures[row as usize].waits += 1);
        let awaited =
            departures.iter_mut().zip(&waiters).filter(|(_, waiters)| !waiters.is_empty());
        awaited.zip(1..).for_each(|((flow, _), tag)| flow.tag = tag);
        waiters.retain(|waiters| !waiters.is_empty());
        if let Some(most) = most_tags.filter(|&most| waiters.len() > most as usize) {
            return Err(Error::input(format!(
                "{}: at most {most} flows can be waited for",
                file.name()
            )));
        }
        let key = |departure: &Departure| (departure.source, departure.waits > 0, departure.time);
        let (mut rows, mut places): (Vec<usize>, _) =
            ((0..names.len()).collect(), vec![0; names.len()]);
        rows.sort_by_key(|&row| key(&departures[row]));
        rows.into_iter().zip(0..).for_each(|(row, place)| places[row] = place);
        waiters.iter_mut().flatten().for_each(|waiter| *waiter = places[*waiter as usize]);
        departures.sort_by_key(key);

        let (duration, all) = (params.time(&DURATION), departures.len());
        let late = departures.iter().filter(|departure| departure.time >= duration).count();
        if late > 0 {
            notes.add(format!(
                "{}: {late} of {all} rows are not sent, because `duration` is {duration}",
                file.name()
            ));
        }
        Ok(Self { departures, pairs, waiters })
    }

    /// The places of a node's departures that wait for nothing.
    pub fn of(&self, node: NodeId) -> Range<usize> {
        self.departures.partition_point(|departure| departure.source < node)
            ..self
                .departures
                .partition_point(|departure| (departure.source, departure.waits) <= (node, 0))
    }

    /// How long after `now` the first of `unsent` leaves.
    #[inline]
    pub fn wait(&self, unsent: &Range<usize>, now: Time) -> Time {
        self.departures[unsent.clone()]
            .first()
            .map_or(Time::NEVER, |next| Time(next.time.0 - now.0))
    }
}
