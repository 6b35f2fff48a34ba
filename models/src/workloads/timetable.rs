//! A user's file of things to send: packets for `replay`, or flows for `flows`.

use std::collections::HashMap;
use std::ops::Range;

use simbench_kernel::common::DURATION;
use simbench_kernel::{Error, Network, NodeId, Notes, Param, Params, Result, TextFile, Time};

use crate::formats::{Listed, flow_list};
use crate::{routing, survey};

pub struct Departure {
    pub time: Time,
    pub bytes: u64,
    source: NodeId,
    /// Its place in [`Timetable::pairs`].
    pub pair: u32,
}

pub struct Timetable {
    /// By source, then time, then row.
    pub departures: Vec<Departure>,
    /// Each source and destination that occur together.
    pub pairs: Vec<[NodeId; 2]>,
}

impl Timetable {
    /// Reads the file that the parameter `path` names. `time` declares its first column.
    pub fn read(
        path: &Param,
        time: Param,
        most_bytes: u64,
        params: &Params,
        network: &Network,
        notes: &mut Notes,
    ) -> Result<Self> {
        let file = TextFile::read(params.path(path), notes).map_err(|error| error.blame(path))?;
        let (mut departures, mut pairs, mut places) = (Vec::new(), Vec::new(), HashMap::new());
        let hosts_only = routing::reaches_hosts_only(params);
        flow_list::read(&file, time, most_bytes, notes, |Listed { time, ends, bytes }| {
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
            departures.push(Departure { time, bytes, source: ends[0], pair });
            Ok(())
        })?;
        departures.sort_by_key(|departure| (departure.source, departure.time));

        let (duration, all) = (params.time(&DURATION), departures.len());
        let late = departures.iter().filter(|departure| departure.time >= duration).count();
        if late > 0 {
            notes.add(format!(
                "{}: {late} of {all} rows are not sent, because `duration` is {duration}",
                file.name()
            ));
        }
        Ok(Self { departures, pairs })
    }

    /// The places of a node's departures.
    pub fn of(&self, node: NodeId) -> Range<usize> {
        self.departures.partition_point(|departure| departure.source < node)
            ..self.departures.partition_point(|departure| departure.source <= node)
    }

    /// How long after `now` the first of `unsent` leaves.
    #[inline]
    pub fn wait(&self, unsent: &Range<usize>, now: Time) -> Time {
        self.departures[unsent.clone()]
            .first()
            .map_or(Time::NEVER, |next| Time(next.time.0 - now.0))
    }
}
