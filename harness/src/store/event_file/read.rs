//! Reads an event file. Each row is an event.

use std::path::Path;

use csv::StringRecord;
use rustc_hash::FxHashMap;
use simbench_kernel::{Error, Notes, Result};
use slab::Slab;

use super::header::Header;
use super::text::Text;
use crate::base::as_written;
use crate::base::events::{Batch, Description, Event, Message, Recording, USUAL_COST_S};

const PICOSECOND: f64 = 1e-12;

pub struct EventFile {
    name: String,
    text: Text,
    description: Description,
    /// The seconds in one unit of the file's costs.
    cost_unit_s: f64,
}

impl EventFile {
    /// Goes through the file once, to check it and to learn its nodes.
    pub fn open(path: &Path, notes: &mut Notes) -> Result<Self> {
        let mut file = Self {
            name: path.display().to_string(),
            text: Text::open(path, notes)?,
            description: Description::default(),
            cost_unit_s: 1.0,
        };
        let reader = file.read(notes, &mut |_| {})?;
        let Some(first_time) = reader.first_time else {
            return Err(Error::input(format!("{} has no events", file.name)));
        };
        if reader.total_cost == 0.0 {
            return Err(Error::input(format!("no event in {} has a cost above 0", file.name)));
        }
        let has_real_costs = reader.has_real_costs == Some(true);
        if !has_real_costs {
            file.cost_unit_s = USUAL_COST_S * reader.rows as f64 / reader.total_cost;
        }
        file.description = Description {
            step_s: PICOSECOND,
            nodes: reader.nodes.names,
            handlers: reader.handlers.names,
            span: first_time..reader.now,
            has_real_costs,
            ..Description::default()
        };
        Ok(file)
    }

    fn read(&self, notes: &mut Notes, visit: &mut dyn FnMut(&Batch)) -> Result<Reader> {
        let mut records = self.text.records()?;
        let mut record = StringRecord::new();
        let mut reader = None;
        let mut batch = Batch::default();
        let unreadable = |cause| Error::input(format!("cannot read {}: {cause}", self.name));
        while records.read_record(&mut record).map_err(unreadable)? {
            if record.iter().all(|cell| cell.trim().is_empty()) {
                continue;
            }
            // Below the header, `#DIV/0!` or a node called `#1` must not pass for a comment.
            let comment_mark = if reader.is_none() { "#" } else { "# " };
            if record[0].starts_with(comment_mark) {
                continue;
            }
            let here = |error: Error| {
                let line = record.position().map_or(0, csv::Position::line);
                error.within(&format!("{}:{line}", self.name))
            };
            let Some(reader) = &mut reader else {
                let header = Header::read(&record, self.text.delimiter()?, notes).map_err(here)?;
                reader = Some(Reader::new(header));
                continue;
            };
            let mut event = reader.event(&record, &mut batch).map_err(here)?;
            event.cost_s *= self.cost_unit_s;
            batch.push(event, visit);
        }
        visit(&batch);
        reader.ok_or_else(|| Error::input(format!("{} is empty", self.name)))
    }
}

impl Recording for EventFile {
    fn description(&self) -> &Description {
        &self.description
    }

    fn replay(&self, visit: &mut dyn FnMut(&Batch)) -> Result<()> {
        let Description { nodes, handlers, .. } = &self.description;
        let is_known = |(event, sends): (&Event, &[Message])| {
            let mut named = sends.iter().filter_map(|send| send.to).chain(event.node);
            named.all(|node| (node as usize) < nodes.len())
                && (event.handler as usize) < handlers.len()
        };
        let mut has_changed = false;
        let reader = self.read(&mut Notes::default(), &mut |batch| {
            has_changed |= !batch.iter().all(is_known);
            if !has_changed {
                visit(batch);
            }
        })?;
        if has_changed || reader.now != self.description.span.end {
            return Err(Error::input(format!("{} changed while it was read", self.name)));
        }
        Ok(())
    }
}

/// Numbers names in the order in which they first come.
#[derive(Default)]
struct Numbering {
    names: Vec<String>,
    numbers: FxHashMap<String, u32>,
}

impl Numbering {
    fn number(&mut self, name: &str) -> u32 {
        let name = as_written(name);
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        let number = self.names.len() as u32;
        self.names.push(name.into());
        self.numbers.insert(name.into(), number);
        number
    }
}

/// One pass through the rows.
struct Reader {
    header: Header,
    nodes: Numbering,
    handlers: Numbering,
    in_flight: FxHashMap<String, Message>,
    slots: Slab<()>,
    first_time: Option<u64>,
    now: u64,
    rows: u64,
    total_cost: f64,
    /// The first cost above 0 decides this.
    has_real_costs: Option<bool>,
}

impl Reader {
    fn new(header: Header) -> Self {
        Self {
            header,
            nodes: Numbering::default(),
            handlers: Numbering::default(),
            in_flight: FxHashMap::default(),
            slots: Slab::new(),
            first_time: None,
            now: 0,
            rows: 0,
            total_cost: 0.0,
            has_real_costs: None,
        }
    }

    fn event(&mut self, record: &StringRecord, batch: &mut Batch) -> Result<Event> {
        if record.len() != self.header.width {
            let message =
                format!("{} cells, where the header has {}", record.len(), self.header.width);
            return Err(Error::input(message));
        }
        self.advance_to(self.header.time.picoseconds(record)?)?;
        let node = self.header.node.filled(record).map(|name| self.nodes.number(name));
        let own_node = || node.ok_or_else(|| Error::input("a send or a receive needs its `node`"));
        let kind = self.header.kind.text(record).to_ascii_lowercase();
        let mut received = None;
        match &*kind {
            "send" => batch.push_send(self.send(record, own_node()?)?),
            "receive" => received = Some(self.receive(record, own_node()?)?),
            "local" => {}
            _ => return Err(Error::unknown("kind", &kind, ["send", "receive", "local"])),
        }
        let handler = self.header.handler.and_then(|column| column.filled(record));
        let handler = self.handlers.number(handler.unwrap_or(&kind));
        let cost_s = self.cost(record)?;
        self.rows += 1;
        self.total_cost += cost_s;
        Ok(Event { time: self.now, node, handler, cost_s, received })
    }

    fn advance_to(&mut self, time: u64) -> Result<()> {
        if time < self.now {
            return Err(Error::input("this event is earlier than the one before it")
                .help("sort the rows by time, and keep the order of those with equal times"));
        }
        self.now = time;
        self.first_time.get_or_insert(time);
        Ok(())
    }

    fn message<'a>(&self, record: &'a StringRecord) -> Result<&'a str> {
        let name = self.header.message.filled(record);
        name.ok_or_else(|| Error::input("a send or a receive needs its `message`"))
    }

    fn send(&mut self, record: &StringRecord, from: u32) -> Result<Message> {
        let name = self.message(record)?;
        let to = self.header.to.and_then(|column| column.filled(record));
        let lookahead = self.header.lookahead.filter(|column| column.filled(record).is_some());
        let message = Message {
            slot: self.slots.insert(()),
            from,
            to: to.map(|name| self.nodes.number(name)),
            sent_at: self.now,
            lookahead: lookahead.map(|column| column.picoseconds(record)).transpose()?,
        };
        if self.in_flight.insert(name.into(), message).is_some() {
            let cause = format!(
                "the message `{}` is sent again before it is received",
                name.escape_debug()
            );
            return Err(Error::input(cause).help("give each send a message of its own"));
        }
        Ok(message)
    }

    fn receive(&mut self, record: &StringRecord, node: u32) -> Result<Message> {
        let name = self.message(record)?;
        let shown = name.escape_debug();
        let Some(message) = self.in_flight.remove(name) else {
            return Err(Error::input(format!(
                "the message `{shown}` is received without its send"
            ))
            .help("each receive needs an earlier send of its own, with the same `message`"));
        };
        self.slots.remove(message.slot);
        if message.to.is_some_and(|to| to != node) {
            return Err(Error::input(format!("the message `{shown}` was sent `to` another node")));
        }
        if message.lookahead.is_some_and(|least| self.now - message.sent_at < least) {
            return Err(Error::input(format!(
                "the message `{shown}` took less than its `lookahead`"
            )));
        }
        Ok(message)
    }

    /// In seconds, or as the bare number that it is.
    fn cost(&mut self, record: &StringRecord) -> Result<f64> {
        let Some(column) = self.header.cost else { return Ok(1.0) };
        let text = column.number(record)?;
        let bare = if column.unit.is_empty() { text.parse::<f64>().ok() } else { None };
        let cost = match bare {
            Some(cost) if (0.0..1e100).contains(&cost) => cost,
            Some(_) => return Err(Error::input(format!("`cost` cannot be `{text}`"))),
            None => column.picoseconds(record)? as f64 * PICOSECOND,
        };
        let is_real = bare.is_none();
        if cost > 0.0 && *self.has_real_costs.get_or_insert(is_real) != is_real {
            return Err(Error::input("some costs have a unit, and some have none"));
        }
        Ok(cost)
    }
}
