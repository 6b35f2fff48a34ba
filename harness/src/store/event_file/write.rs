//! Writes a recording as an event file.

use std::path::Path;

use simbench_kernel::Result;

use crate::base::events::{Description, Event, Message, Recording};
use crate::base::{CsvFile, plain, replace};

const HEADER: [&str; 8] =
    ["time_ns", "node", "kind", "message", "cost_ns", "to", "lookahead_ns", "handler"];

pub fn write_events(path: &Path, recording: &dyn Recording) -> Result<()> {
    replace(path, |draft| {
        let file = CsvFile::create_as(draft, path, &HEADER)?;
        let mut writer = Writer { file, description: recording.description() };
        let mut written = Ok(());
        recording.replay(&mut |batch| {
            if written.is_ok() {
                written = batch.iter().try_for_each(|(event, sends)| writer.write(event, sends));
            }
        })?;
        written?;
        writer.file.flush()
    })
}

struct Writer<'a> {
    file: CsvFile,
    description: &'a Description,
}

impl Writer<'_> {
    /// The event's own row has its whole cost, and a row for each send follows.
    fn write(&mut self, event: &Event, sends: &[Message]) -> Result<()> {
        let Description { nodes, handlers, .. } = self.description;
        let name = |node: Option<u32>| node.map_or("", |node| &nodes[node as usize]);
        let time = self.nanoseconds(event.time);
        let node = name(event.node);
        let kind = if event.received.is_some() { "receive" } else { "local" };
        let message = event.received.map(|message| message.slot.to_string()).unwrap_or_default();
        let cost = plain(event.cost_s * 1e9);
        let handler = &handlers[event.handler as usize];
        self.file.write(&[&*time, node, kind, &message, &cost, "", "", handler])?;
        for send in sends {
            let message = send.slot.to_string();
            let lookahead = send.lookahead.map(|steps| self.nanoseconds(steps)).unwrap_or_default();
            self.file.write(&[
                &*time,
                node,
                "send",
                &message,
                "0",
                name(send.to),
                &lookahead,
                "",
            ])?;
        }
        Ok(())
    }

    /// Exactly, since a step is a whole number of femtoseconds.
    fn nanoseconds(&self, steps: u64) -> String {
        let femtoseconds = u128::from(steps) * (self.description.step_s * 1e15).round() as u128;
        match (femtoseconds / 1_000_000, femtoseconds % 1_000_000) {
            (whole, 0) => whole.to_string(),
            (whole, fraction) => format!("{whole}.{fraction:06}"),
        }
    }
}
