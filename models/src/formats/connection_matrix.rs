//! htsim's connection matrices: counts, and then lines such as `0->2 id 1 start 0 size 50000`.

use std::collections::{BTreeSet, HashMap};

use simbench_kernel::{Error, Notes, Result, TextFile, Time};

use super::flow_row::{Columns, Each, Listed};
use super::line::{Line, lines};

/// The keys by which a connection fires a trigger at its end.
const FIRING: [&str; 2] = ["send_done_trigger", "recv_done_trigger"];

struct Connection<'a> {
    line: Line<'a>,
    ends: [&'a str; 2],
    /// Its own, or else its place in the file.
    id: String,
    pairs: Vec<[&'a str; 2]>,
}

/// It fires when so many connections have ended.
struct Trigger<'a> {
    line: Line<'a>,
    count: u32,
}

#[derive(Default)]
struct Matrix<'a> {
    claimed: Option<(Line<'a>, u32)>,
    connections: Vec<Connection<'a>>,
    triggers: HashMap<&'a str, Trigger<'a>>,
    /// The ids of the connections that fire each trigger.
    firing: HashMap<&'a str, Vec<String>>,
}

pub fn read(
    file: &TextFile,
    first: Line,
    columns: Columns,
    notes: &mut Notes,
    each: Each,
) -> Result<()> {
    let mut matrix = Matrix::default();
    for line in lines(file) {
        matrix.add(line)?;
    }
    let (line, count) =
        matrix.claimed.ok_or_else(|| first.error("this connection matrix has no `Connections`"))?;
    if count as usize != matrix.connections.len() {
        return Err(line.cut_short(count, matrix.connections.len(), "connections"));
    }
    let mut remarks = BTreeSet::new();
    let mut unused = BTreeSet::new();
    for connection in &matrix.connections {
        let after = matrix.awaited(connection, columns, &mut remarks)?;
        let time =
            if after.is_empty() { connection.start(columns, &mut remarks)? } else { Time::ZERO };
        let bytes = connection.bytes(columns, &mut remarks)?;
        let listed =
            Listed { time, ends: connection.ends, bytes, id: &connection.id, after: &after };
        connection.line.at(connection.line.text, each(listed))?;
        let is_read =
            |key: &&str| ["start", "size", "id", "trigger"].contains(key) || FIRING.contains(key);
        unused.extend(connection.pairs.iter().map(|&[key, _]| key).filter(|key| !is_read(key)));
    }
    for remark in remarks {
        notes.add(format!("{}: {remark}", file.name()));
    }
    if !unused.is_empty() {
        notes.add(format!("{}: not used: {}", file.name(), Vec::from_iter(unused).join(", ")));
    }
    Ok(())
}

impl<'a> Matrix<'a> {
    fn add(&mut self, line: Line<'a>) -> Result<()> {
        let words: Vec<&str> = line.words().collect();
        if let Some((source, destination)) = words[0].split_once("->") {
            let (pairs, []) = words[1..].as_chunks::<2>() else {
                return Err(line.error("expected keys, each with its value"));
            };
            self.add_connection(Connection {
                line,
                ends: [source, destination],
                id: String::new(),
                pairs: pairs.into(),
            });
            return Ok(());
        }
        match words[..] {
            ["Connections", count] => self.claimed = Some((line, line.count(count)?)),
            ["Nodes" | "Triggers", _] | ["Failures", "0"] => {}
            ["trigger", "id", id, "oneshot"] => {
                self.triggers.insert(id, Trigger { line, count: 1 });
            }
            ["trigger", "id", id, "barrier", "count", count] => {
                self.triggers.insert(id, Trigger { line, count: line.count(count)? });
            }
            ["trigger", ..] => {
                return Err(line.error(
                    "of htsim's triggers, only `oneshot` and `barrier count N` can be read",
                ));
            }
            ["Failures" | "failure", ..] => {
                return Err(line.error("htsim's failures cannot be read"));
            }
            _ => return Err(line.error("expected a connection, as in `0->2 start 0 size 50000`")),
        }
        Ok(())
    }

    fn add_connection(&mut self, mut connection: Connection<'a>) {
        connection.id = connection
            .value("id")
            .map_or_else(|| format!("line-{}", self.connections.len() + 1), Into::into);
        for trigger in FIRING.iter().filter_map(|key| connection.value(key)) {
            self.firing.entry(trigger).or_default().push(connection.id.clone());
        }
        self.connections.push(connection);
    }

    /// The ids of the connections that it waits for.
    fn awaited(
        &self,
        connection: &Connection,
        columns: Columns,
        remarks: &mut BTreeSet<&str>,
    ) -> Result<String> {
        let Some(id) = connection.value("trigger") else { return Ok(String::new()) };
        if !columns.are_flows {
            return Err(connection
                .line
                .error("a packet cannot wait for a trigger")
                .help("give the file as `flow_file`"));
        }
        let trigger = self
            .triggers
            .get(id)
            .ok_or_else(|| connection.line.error(format!("there is no trigger {id}")))?;
        let firing = self.firing.get(id).map_or(&[][..], Vec::as_slice);
        if firing.len() != trigger.count as usize || firing.is_empty() {
            let message = format!(
                "this trigger waits for {} connections, and {} fire it",
                trigger.count,
                firing.len()
            );
            return Err(trigger.line.error(message));
        }
        remarks.insert("a flow that a trigger starts does so as soon as its own source knows that the others have ended");
        Ok(firing.join(" "))
    }
}

impl<'a> Connection<'a> {
    fn value(&self, key: &str) -> Option<&'a str> {
        self.pairs.iter().find(|[known, _]| *known == key).map(|&[_, value]| value)
    }

    fn required(&self, key: &str) -> Result<&'a str> {
        self.value(key).ok_or_else(|| self.line.error(format!("this connection has no `{key}`")))
    }

    /// htsim's clock counts picoseconds, but some of its programs take this for microseconds.
    fn start(&self, columns: Columns, remarks: &mut BTreeSet<&str>) -> Result<Time> {
        let text = self.required("start")?;
        if let Some(unit) = columns.time_unit {
            return self.line.quantity(&columns.time, text, unit).map(Time);
        }
        let number = text.parse::<f64>().unwrap_or_default();
        if number.fract() != 0.0 {
            let error = Error::input("a start with a fraction cannot be in picoseconds");
            return self.line.at(text, Err(error.help("give its unit, as in time_unit = \"us\"")));
        }
        if number > 0.0 {
            remarks.insert("`start` was read as picoseconds; some of htsim's programs mean microseconds, for which set time_unit = \"us\"");
        }
        self.line.quantity(&columns.time, text, "ps").map(Time)
    }

    fn bytes(&self, columns: Columns, remarks: &mut BTreeSet<&str>) -> Result<u64> {
        let text = self.required("size")?;
        if columns.are_flows && text == "0" {
            remarks.insert("a flow of size 0 never ends, as in htsim; it gets the largest size there is, which `offered_bps` counts in full");
            return Ok(columns.most_bytes);
        }
        self.line.quantity(&columns.bytes(), text, "B")
    }
}
