//! The shapes that values have in an experiment file. Each keeps its place, for the errors that are
//! found only when the model and the backends are known.

use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer, StrDeserializer};
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use simbench_kernel::TextFile;
use toml::Spanned;

use crate::base::Located;

thread_local! {
    /// The file that is being decoded. `serde` has no way to hand it to each value.
    static FILE: RefCell<Option<Arc<TextFile>>> = const { RefCell::new(None) };
}

pub fn with_places_in<T>(file: &Arc<TextFile>, decode: impl FnOnce() -> T) -> T {
    FILE.set(Some(file.clone()));
    let decoded = decode();
    FILE.set(None);
    decoded
}

/// A value with its place.
#[derive(Clone, Deserialize)]
#[serde(from = "Spanned<T>")]
pub struct Placed<T> {
    /// Only a position: it has no text.
    pub place: Located,
    pub value: T,
}

impl<T> From<Spanned<T>> for Placed<T> {
    fn from(spanned: Spanned<T>) -> Self {
        let place = FILE.with_borrow(Clone::clone).map(|file| (file, spanned.span()));
        Self { place: Located { text: String::new(), place }, value: spanned.into_inner() }
    }
}

impl From<Placed<String>> for Located {
    fn from(text: Placed<String>) -> Self {
        text.place.with_text(text.value)
    }
}

impl<'de> Deserialize<'de> for Located {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Placed::<String>::deserialize(deserializer).map(Self::from)
    }
}

/// A table whose keys are the user's, in the order of the file.
#[derive(Clone, Deserialize)]
#[serde(from = "IndexMap<Spanned<String>, V>")]
pub struct Entries<V>(pub Vec<(Located, V)>);

impl<V> From<IndexMap<Spanned<String>, V>> for Entries<V> {
    fn from(map: IndexMap<Spanned<String>, V>) -> Self {
        Self(map.into_iter().map(|(key, value)| (Placed::from(key).into(), value)).collect())
    }
}

impl<V> Default for Entries<V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<V: Clone> Entries<V> {
    pub fn get(&self, key: &str) -> Option<&V> {
        self.0.iter().find(|(known, _)| known.text == key).map(|(_, value)| value)
    }

    /// Adds the entries of `other` whose keys it lacks.
    pub fn fill_from(&mut self, other: &Self) {
        for (key, value) in &other.0 {
            if self.get(&key.text).is_none() {
                self.0.push((key.clone(), value.clone()));
            }
        }
    }
}

/// A list. Anything else stands for a list of one.
#[derive(Clone, Deserialize)]
#[serde(from = "Placed<OneOrMany<T>>")]
pub struct List<T> {
    pub place: Located,
    pub items: Vec<Placed<T>>,
}

impl<T> List<T> {
    pub fn of_one(place: Located, value: T) -> Self {
        Self { items: vec![Placed { place: place.clone(), value }], place }
    }
}

impl List<String> {
    pub fn texts(&self) -> Vec<Located> {
        self.items.iter().cloned().map(Located::from).collect()
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self { place: "".into(), items: Vec::new() }
    }
}

impl<T> From<Placed<OneOrMany<T>>> for List<T> {
    fn from(Placed { place, value }: Placed<OneOrMany<T>>) -> Self {
        match value {
            OneOrMany::One(value) => Self::of_one(place, value),
            OneOrMany::Many(items) => Self { place, items },
        }
    }
}

// The three types below have visitors of their own. An untagged enum would lose the places, and a
// derived struct would take a list for its fields in turn.

enum OneOrMany<T> {
    One(T),
    Many(Vec<Placed<T>>),
}

/// A struct that only a table can give.
#[derive(Clone, Default)]
pub struct Table<T>(pub T);

#[derive(Clone)]
pub enum TextOr<T> {
    Text(String),
    Table(Box<T>),
}

struct VisitorOf<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for OneOrMany<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(VisitorOf::<Self>(PhantomData))
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for VisitorOf<OneOrMany<T>> {
    type Value = OneOrMany<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value or a list")
    }

    /// A document has turned its numbers and booleans into text.
    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        T::deserialize(StrDeserializer::new(text)).map(OneOrMany::One)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map)).map(OneOrMany::One)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(items)).map(OneOrMany::Many)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Table<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(VisitorOf::<Self>(PhantomData))
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for VisitorOf<Table<T>> {
    type Value = Table<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map)).map(Table)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for TextOr<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(VisitorOf::<Self>(PhantomData))
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for VisitorOf<TextOr<T>> {
    type Value = TextOr<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("one number, string or boolean")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(TextOr::Text(text.into()))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        Box::deserialize(MapAccessDeserializer::new(map)).map(TextOr::Table)
    }
}
