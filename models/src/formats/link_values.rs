//! A link's rate, delay and weight, from its attributes.

use std::borrow::Cow;

use simbench_kernel::{Bandwidth, Error, Param, Result, TextFile, Time, Wire};

use super::cells::{is_unit, unit_in};
use super::entry::Entry;
use super::values::{BANDWIDTH, DELAY, ReadOptions, quantity};

/// Turns a text as the file spells it into the text itself.
pub type Unescape = fn(&str) -> Cow<str>;

pub struct LinkValues<'a> {
    file: &'a TextFile,
    options: &'a ReadOptions,
    unescape: Unescape,
    /// For numbers without one.
    rate_unit: &'a str,
    delay_unit: &'a str,
}

impl<'a> LinkValues<'a> {
    /// FNSS states the units once, for the `graph`.
    pub fn new(
        file: &'a TextFile,
        graph: &Entry<'a>,
        unescape: Unescape,
        options: &'a ReadOptions,
    ) -> Self {
        let rate_unit = own_rate_unit(graph).unwrap_or(options.unit(&BANDWIDTH));
        let delay_unit = graph.take("delay_unit").unwrap_or(options.unit(&DELAY));
        Self { file, options, unescape, rate_unit, delay_unit }
    }

    pub fn set_stated(&self, wire: &mut Wire, edge: &Entry) -> Result<()> {
        let rate_unit = own_rate_unit(edge).unwrap_or(self.rate_unit);
        let delay_unit = edge.take("delay_unit").unwrap_or(self.delay_unit);
        wire.bandwidth = self.stated(edge, &BANDWIDTH, rate_unit)?.and_then(Bandwidth::new);
        wire.delay = self.stated(edge, &DELAY, delay_unit)?.map(Time);
        Ok(())
    }

    /// Call it last, since a weight may stand for the rate or the delay.
    pub fn weigh(&self, wire: &mut Wire, edge: &Entry) -> Result<()> {
        if self.options.weights_are_used()
            && let Some(weight) = edge.take("weight")
        {
            self.options
                .weigh(wire, weight)
                .map_err(|error| error.at(self.file.place_of(weight)))?;
        }
        Ok(())
    }

    /// The unit is in the value, or in the key, or else it is `unit`.
    fn stated(&self, edge: &Entry, kind: &Param, unit: &str) -> Result<Option<u64>> {
        if !self.options.wants(kind) {
            return Ok(None);
        }
        // igraph and pandas write NaN for a value that a link does not have.
        let is_given = |entry: &Entry| {
            !["", "nan"].iter().any(|none| entry.text.trim().eq_ignore_ascii_case(none))
        };
        let unit_of_key =
            |key| unit_in(key, kind).filter(|own| own.is_empty() || is_unit(own, kind));
        let mut found = Vec::new();
        for entry in &edge.list {
            let Some(own_unit) = unit_of_key(entry.key) else { continue };
            edge.take(entry.key);
            if is_given(entry) {
                found.push((entry, own_unit));
            }
        }
        let mut found = found.into_iter();
        let Some((&Entry { key, text, .. }, own_unit)) = found.next() else { return Ok(None) };
        if let Some((other, _)) = found.find(|(other, _)| other.key != key) {
            let error =
                Error::input(format!("`{key}` and `{}` both give the {}", other.key, kind.name()));
            return Err(error.at(self.file.place_of(other.text)));
        }
        let value = quantity(
            kind,
            &(self.unescape)(text),
            if own_unit.is_empty() { unit } else { &own_unit },
        );
        value.map(Some).map_err(|error| error.at(self.file.place_of(text)))
    }
}

fn own_rate_unit<'a>(entry: &Entry<'a>) -> Option<&'a str> {
    entry.take("capacity_unit").or_else(|| entry.take("bandwidth_unit"))
}

/// Refuses a node, a link or a graph that has two values for a key that was read.
pub fn check_single(file: &TextFile, entry: &Entry) -> Result<()> {
    let Some(second) = entry.contradiction() else { return Ok(()) };
    let error = Error::input(format!("`{}` is given twice, with different values", second.key));
    Err(error.at(file.place_of(second.text)))
}
