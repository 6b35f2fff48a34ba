//! Files of things to send: CSV, the flow files of the HPCC family, and htsim's connection matrices.

use simbench_kernel::{Error, Kind, Notes, Param, Result, TextFile, Time};

use super::cells::is_unit;
use super::connection_matrix;
use super::flow_row::{Columns, Each, Listed};
use super::line::{Line, lines};
use super::table::Table;

pub const TIME_UNIT: Param = Param::new(
    "time_unit",
    Kind::Text,
    "The unit of the times that the file of packets or flows gives without one, such as us",
)
.or_words(&["none"])
.default("none");

const SOURCE: Param = Param::new("source", Kind::Text, "").also(&["src", "from"]);
const DESTINATION: Param = Param::new("destination", Kind::Text, "").also(&["dst", "to", "target"]);
const ID: Param = Param::new("id", Kind::Text, "");
const AFTER: Param = Param::new("after", Kind::Text, "");

pub fn read(file: &TextFile, columns: Columns, notes: &mut Notes, each: Each) -> Result<()> {
    if let Some(unit) = columns.time_unit.filter(|unit| !is_unit(unit, &columns.time)) {
        return Err(Error::input(format!("`{unit}` is not a unit of time")).blame(&TIME_UNIT));
    }
    let with_waits = [SOURCE, DESTINATION, columns.bytes(), AFTER];
    if columns.are_flows && Table::find(file, &with_waits, &[]).is_some() {
        let table = Table::open(file, &with_waits, &[columns.time, ID], notes)?;
        if !table.has(&columns.time)
            && let Some(heading) = table.unused_times()
        {
            let error = Error::input(format!(
                "there is no column `start`, but `{heading}` seems to hold times"
            ));
            let error =
                error.help("rename it to `start`; or add a column `start`, which may be empty");
            return Err(error.at(file.place_of(table.header())));
        }
        return rows(table, columns, each);
    }
    let plain = [columns.time, SOURCE, DESTINATION, columns.bytes()];
    if Table::find(file, &plain, &[]).is_none()
        && let Some(first) = lines(file).next()
    {
        if first.wholes() == Some(1) {
            return hpcc(file, first, columns, notes, each);
        }
        if first.text.starts_with("Nodes ") {
            return connection_matrix::read(file, first, columns, notes, each);
        }
    }
    let optional: &[Param] = if columns.are_flows { &[ID] } else { &[] };
    rows(Table::open(file, &plain, optional, notes)?, columns, each)
}

fn rows(mut table: Table, columns: Columns, each: Each) -> Result<()> {
    table.assume_unit(&columns.time, columns.time_unit.unwrap_or_default());
    let may_lack_times = table.has(&AFTER);
    table.for_each(|row| {
        let ends = [row.text(&SOURCE)?, row.text(&DESTINATION)?];
        let time = if may_lack_times {
            row.optional_whole(&columns.time)?.unwrap_or(0)
        } else {
            row.whole(&columns.time)?
        };
        let bytes = row.whole(&columns.bytes())?;
        each(Listed {
            time: Time(time),
            ends,
            bytes,
            id: row.optional_text(&ID)?,
            after: row.optional_text(&AFTER)?,
        })
    })
}

/// A count, and then `source destination priority port bytes seconds`. ConWeave leaves out the port.
fn hpcc(
    file: &TextFile,
    first: Line,
    columns: Columns,
    notes: &mut Notes,
    each: Each,
) -> Result<()> {
    let count = first.count(first.text)?;
    let flows = || lines(file).skip(1).take(count as usize);
    let counts_packets = flows().all(could_count_packets);
    for line in flows() {
        let (ends, port, size, start) = match line.words().take(7).collect::<Vec<_>>()[..] {
            [a, b, _, port, size, start] => ([a, b], port, size, start),
            [a, b, _, size, start] => ([a, b], "0", size, start),
            _ => {
                return Err(
                    line.error("expected two nodes, a priority, a port, a size and a start")
                );
            }
        };
        if counts_packets || port.parse::<u16>().is_err() || size.parse::<u64>().is_err() {
            return Err(line.error("this looks like a flow of ns3-rdma, which counts packets, and not like one of HPCC")
                .help("convert it to CSV, with start, source, destination and bytes"));
        }
        let time = Time(line.quantity(&columns.time, start, columns.time_unit.unwrap_or("s"))?);
        let bytes = line.quantity(&columns.bytes(), size, "B")?;
        line.at(line.text, each(Listed { time, ends, bytes, id: "", after: "" }))?;
    }
    if flows().count() < count as usize {
        return Err(first.cut_short(count, flows().count(), "flows"));
    }
    let mut note = format!("{}: not used: the priorities and ports", file.name());
    if let more @ 1.. = lines(file).skip(1 + count as usize).count() {
        note += &format!("; {more} lines after the {count} declared flows, as in HPCC");
    }
    notes.add(note);
    Ok(())
}

/// HPCC's forerunner has a count of packets, a start and an end in the last three columns. HPCC's own
/// generator writes flows of a byte or two that look alike, but always to port 100.
fn could_count_packets(line: Line) -> bool {
    let [_, _, _, port, start, end] = line.words().take(7).collect::<Vec<_>>()[..] else {
        return false;
    };
    port != "100"
        && matches!((start.parse::<f64>(), end.parse::<f64>()), (Ok(start), Ok(end)) if start < end)
}
