//! Files of things to send: CSV, the flow files of the HPCC family, and htsim's connection matrices.

use std::collections::BTreeSet;

use simbench_kernel::{Error, Kind, Notes, Param, Result, TextFile, Time};

use super::line::{Line, lines};
use super::table::Table;

const SOURCE: Param = Param::new("source", Kind::Text, "").also(&["src", "from"]);
const DESTINATION: Param = Param::new("destination", Kind::Text, "").also(&["dst", "to", "target"]);

const ID: Param = Param::new("id", Kind::Text, "");
const AFTER: Param = Param::new("after", Kind::Text, "");

/// A packet or a flow.
pub struct Listed<'a> {
    pub time: Time,
    pub ends: [&'a str; 2],
    pub bytes: u64,
    /// Its `id` and its `after`, in a table that has the second.
    pub waiting: Option<[&'a str; 2]>,
}

#[derive(Clone, Copy)]
pub struct Columns {
    /// A table's first.
    pub time: Param,
    pub most_bytes: u64,
    pub may_wait: bool,
}

/// Calls `each` for every row, and gives its errors the row's place.
pub fn read(
    file: &TextFile,
    Columns { time, most_bytes, may_wait }: Columns,
    notes: &mut Notes,
    mut each: impl FnMut(Listed) -> Result<()>,
) -> Result<()> {
    let bytes = Param::new("bytes", Kind::Size, "").also(&["size"]).range(1.0, most_bytes as f64);
    let columns = [time, SOURCE, DESTINATION, bytes];
    let waiting = [SOURCE, DESTINATION, bytes, AFTER];
    if may_wait && Table::find(file, &waiting, &[]).is_some() {
        return Table::open(file, &waiting, &[time, ID], notes)?.for_each(|row| {
            let (ends, waiting) = (
                [row.text(&SOURCE)?, row.text(&DESTINATION)?],
                Some([row.optional_text(&ID)?, row.optional_text(&AFTER)?]),
            );
            each(Listed {
                ends,
                time: Time(row.optional_whole(&time)?.unwrap_or(0)),
                bytes: row.whole(&bytes)?,
                waiting,
            })
        });
    }
    match lines(file).next().filter(|_| Table::find(file, &columns, &[]).is_none()) {
        Some(first) if first.wholes() == Some(1) => hpcc(file, first, &bytes, notes, each),
        Some(first) if first.text.starts_with("Nodes ") => htsim(file, first, &bytes, notes, each),
        _ => Table::open(file, &columns, &[], notes)?.for_each(|row| {
            let ends = [row.text(&SOURCE)?, row.text(&DESTINATION)?];
            each(Listed {
                ends,
                time: Time(row.whole(&time)?),
                bytes: row.whole(&bytes)?,
                waiting: None,
            })
        }),
    }
}

/// A count, and then `source destination priority port bytes seconds`. ConWeave leaves out the port.
fn hpcc(
    file: &TextFile,
    first: Line,
    bytes: &Param,
    notes: &mut Notes,
    mut each: impl FnMut(Listed) -> Result<()>,
) -> Result<()> {
    let (count, mut rest, mut found) = (first.count(first.text)?, lines(file).skip(1), 0);
    for line in rest.by_ref().take(count as usize) {
        let (ends, port, size, start) = match line.words().take(7).collect::<Vec<_>>()[..] {
            [a, b, _, port, size, start] => ([a, b], port, size, start),
            [a, b, _, size, start] => ([a, b], "0", size, start),
            _ => {
                return Err(
                    line.error("expected two nodes, a priority, a port, a size and a start")
                );
            }
        };
        // Its forerunner has a count of packets, a start and an end in the last three columns.
        let is_early = size
            .parse()
            .ok()
            .zip(start.parse().ok())
            .is_some_and(|(start, end): (f64, f64)| start < end);
        if port.parse::<u16>().is_err() || size.parse::<u64>().is_err() || is_early {
            return Err(line.error("this looks like a flow of ns3-rdma, which counts packets, and not like one of HPCC")
                .help("convert it to CSV, with start, source, destination and bytes"));
        }
        let (time, bytes) =
            (Time(line.quantity(&START, start, "s")?), line.quantity(bytes, size, "B")?);
        line.at(line.text, each(Listed { time, ends, bytes, waiting: None }))?;
        found += 1;
    }
    if found < count {
        return Err(first.cut_short(count, found as usize, "flows"));
    }
    let more = Some(rest.count()).filter(|&more| more > 0);
    let more =
        more.map(|more| format!("; {more} lines after the {count} declared flows, as in HPCC"));
    notes.add(format!(
        "{}: not used: the priorities and ports{}",
        file.name(),
        more.unwrap_or_default()
    ));
    Ok(())
}

const START: Param = Param::new("start", Kind::Time, "");

/// Counts, and then lines such as `0->2 id 1 start 0 size 50000`. htsim's clock counts picoseconds.
fn htsim(
    file: &TextFile,
    first: Line,
    bytes: &Param,
    notes: &mut Notes,
    mut each: impl FnMut(Listed) -> Result<()>,
) -> Result<()> {
    let (mut claimed, mut found, mut unused) = (None, 0, BTreeSet::new());
    for line in lines(file) {
        let words: Vec<&str> = line.words().collect();
        let Some((source, destination)) = words[0].split_once("->") else {
            match words[..] {
                ["Connections", count] => claimed = Some((line, line.count(count)?)),
                ["Nodes", _] | ["Triggers" | "Failures", "0"] => {}
                ["Triggers" | "trigger" | "Failures" | "failure", ..] => {
                    return Err(line.error("htsim's triggers and failures cannot be read"));
                }
                _ => {
                    return Err(
                        line.error("expected a connection, as in `0->2 start 0 size 50000`")
                    );
                }
            }
            continue;
        };
        let (pairs, []) = words[1..].as_chunks::<2>() else {
            return Err(line.error("expected keys, each with its value"));
        };
        if let Some([key, _]) = pairs.iter().find(|pair| pair[0].ends_with("trigger")) {
            return line.at(key, Err(Error::input("htsim's triggers cannot be read")));
        }
        let value = |key: &str| {
            pairs
                .iter()
                .find(|pair| pair[0] == key)
                .map(|pair| pair[1])
                .ok_or_else(|| line.error(format!("this connection has no `{key}`")))
        };
        let (time, bytes) = (
            Time(line.quantity(&START, value("start")?, "ps")?),
            line.quantity(bytes, value("size")?, "B")?,
        );
        if time > Time::ZERO {
            notes.add(format!("{}: `start` was read as picoseconds; some of htsim's programs take it for microseconds", file.name()));
        }
        unused.extend(
            pairs.iter().map(|pair| pair[0]).filter(|key| !["start", "size", "id"].contains(key)),
        );
        line.at(
            line.text,
            each(Listed { time, ends: [source, destination], bytes, waiting: None }),
        )?;
        found += 1;
    }
    if !unused.is_empty() {
        notes.add(format!("{}: not used: {}", file.name(), Vec::from_iter(unused).join(", ")));
    }
    match claimed {
        Some((line, count)) if count != found => {
            Err(line.cut_short(count, found as usize, "connections"))
        }
        Some(_) => Ok(()),
        None => Err(first.error("this connection matrix has no `Connections`")),
    }
}
