//! Node-link JSON, as networkx and TopoHub write it, turned into the lists of GML.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use simbench_kernel::{Error, Notes, Result, TextFile};

use super::entry::Entry;

/// An object whose keys and values are still slices of the file.
struct Object<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Object(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(pair) = map.next_entry()? {
            self.0.push(pair);
        }
        Ok(self)
    }
}

fn unquoted(value: &RawValue) -> &str {
    let text = value.get();
    text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text)
}

impl<'a> Object<'a> {
    fn entries(&self) -> Vec<Entry<'a>> {
        let given = self.0.iter().filter(|(_, value)| value.get() != "null");
        given.map(|&(key, value)| Entry::value(unquoted(key), unquoted(value))).collect()
    }

    fn get(&self, key: &str) -> Option<&'a str> {
        let (_, value) = self.0.iter().find(|(own, _)| unquoted(own).eq_ignore_ascii_case(key))?;
        Some(value.get())
    }

    /// Takes on the values of a `later` one, in place of its own for the same keys.
    fn update(&mut self, later: Self) {
        self.0.retain(|(own, _)| later.0.iter().all(|(key, _)| key.get() != own.get()));
        self.0.extend(later.0);
    }
}

/// As in networkx, a link that is given again only gets more attributes, unless the graph is a
/// multigraph and the link has no `key` or another one.
fn join_repeated<'a>(links: Vec<Object<'a>>, root: &Object) -> Vec<Object<'a>> {
    let is_multigraph = root.get("multigraph") != Some("false");
    let is_directed = root.get("directed") == Some("true");
    let mut places = HashMap::new();
    let mut joined: Vec<Object> = Vec::new();
    for link in links {
        let key = link.get("key").filter(|&key| is_multigraph && key != "null");
        if is_multigraph && key.is_none() {
            joined.push(link);
            continue;
        }
        let mut ends = [link.get("source"), link.get("target")];
        if !is_directed {
            ends.sort_unstable();
        }
        let place = *places.entry((ends, key)).or_insert(joined.len());
        match joined.get_mut(place) {
            Some(earlier) => earlier.update(link),
            None => joined.push(link),
        }
    }
    joined
}

fn from_slice<'a, T: Deserialize<'a>>(file: &TextFile, part: &'a str) -> Result<T> {
    serde_json::from_str(part).map_err(|cause| {
        let line = part.split('\n').nth(cause.line().saturating_sub(1)).unwrap_or(part);
        let start = line.floor_char_boundary(cause.column().saturating_sub(1));
        let message = cause.to_string();
        let message = message.rsplit_once(" at line").map_or(&*message, |(cause, _)| cause);
        Error::input(format!("this JSON cannot be read: {message}"))
            .at(file.place_of(&line[start..start]))
    })
}

pub fn parse(file: &TextFile) -> Result<Entry<'_>> {
    let root: Object = from_slice(file, file.text())?;
    let links: Vec<&str> = ["links", "edges"].iter().filter_map(|key| root.get(key)).collect();
    let (Some(nodes), &[links]) = (root.get("nodes"), &links[..]) else {
        return Err(Error::input(format!(
            "{} needs `nodes`, and either `links` or `edges`",
            file.name()
        ))
        .help("write it with networkx.node_link_data"));
    };
    let mut list = Vec::new();
    for node in from_slice::<Vec<Object>>(file, nodes)? {
        list.push(Entry::list("node", node.entries()));
    }
    for link in join_repeated(from_slice(file, links)?, &root) {
        list.push(Entry::list("edge", link.entries()));
    }
    // networkx 1 wrote the graph's attributes as a list of pairs.
    let attributes = |text| from_slice(file, text).or_else(|_| from_slice(file, text).map(Object));
    let graph = root.get("graph").and_then(|text| attributes(text).ok());
    let facts = graph.iter().chain([&root]).flat_map(Object::entries);
    list.extend(facts.filter(|fact| {
        !["nodes", "links", "edges", "graph", "node", "edge"]
            .iter()
            .any(|key| fact.key.eq_ignore_ascii_case(key))
    }));
    Ok(Entry::list("", vec![Entry::list("graph", list)]))
}

/// Python writes `NaN` and `Infinity`, which are not JSON. If the file has any, this is the file with
/// strings of the same length in their place: an empty one, and `inf`.
pub fn with_plain_numbers(file: &TextFile) -> Result<Option<TextFile>> {
    const WORDS: [(&str, &str); 3] =
        [("NaN", "\" \""), ("-Infinity", "\"-inf\"   "), ("Infinity", "\"inf\"   ")];
    if !WORDS.iter().any(|(word, _)| file.text().contains(word)) {
        return Ok(None);
    }
    let mut bytes = file.text().as_bytes().to_vec();
    let mut at = 0;
    let mut in_string = false;
    while at < bytes.len() {
        if !in_string
            && let Some((_, plain)) =
                WORDS.iter().find(|(word, _)| bytes[at..].starts_with(word.as_bytes()))
        {
            bytes[at..at + plain.len()].copy_from_slice(plain.as_bytes());
        }
        in_string ^= bytes[at] == b'"';
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    TextFile::decode(file.name().into(), &bytes, &mut Notes::default()).map(Some)
}

/// A string without its escapes, or a list such as `[0, 1]` without its spaces.
pub fn unescape(text: &str) -> Cow<'_, str> {
    let list = || {
        serde_json::from_str::<Vec<serde_json::Value>>(text)
            .and_then(|list| serde_json::to_string(&list))
    };
    let plain = if text.starts_with('[') {
        list().ok()
    } else if text.contains('\\') {
        serde_json::from_str(&format!("\"{text}\"")).ok()
    } else {
        None
    };
    plain.map_or(text.into(), Into::into)
}
