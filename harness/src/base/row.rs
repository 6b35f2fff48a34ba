//! A row of results: named values, in order.

use serde::ser::{Serialize, Serializer};
use simbench_kernel::Measure;

use super::estimate::Estimate;
use super::format::{aligned, significant};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row(Vec<(String, Measure)>);

impl Row {
    pub fn from_json(text: &str) -> Option<Self> {
        Self::from_object(serde_json::from_str(text).ok()?)
    }

    pub fn list_from_json(text: &str) -> Option<Vec<Self>> {
        serde_json::from_str::<Vec<_>>(text).ok()?.into_iter().map(Self::from_object).collect()
    }

    fn from_object(object: serde_json::Map<String, serde_json::Value>) -> Option<Self> {
        let entry = |(name, value)| Some((name, serde_json::from_value(value).ok()?));
        object.into_iter().map(entry).collect::<Option<_>>().map(Self)
    }

    pub fn set(&mut self, name: &str, value: impl Into<Measure>) {
        match self.0.iter_mut().find(|(known, _)| known == name) {
            Some((_, old)) => *old = value.into(),
            None => self.0.push((name.into(), value.into())),
        }
    }

    /// The value of a column, which is undefined if the row does not have it.
    pub fn get(&self, name: &str) -> &Measure {
        self.iter()
            .find(|(known, _)| *known == name)
            .map_or(&Measure::Undefined, |(_, value)| value)
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        number(self.get(name))
    }

    pub fn is_ok(&self) -> bool {
        matches!(self.get("status"), Measure::Text(status) if status == "ok")
    }

    /// The share of the workers' time that went in waiting.
    pub fn waiting_share(&self) -> Option<f64> {
        let waiting_s = self.number("s_s")?;
        let all_s = self.number("p_s")? + waiting_s + self.number("m_s")?;
        Some(waiting_s / all_s)
    }

    /// A number with the interval in its `_low` and `_high` columns.
    pub fn estimate(&self, name: &str) -> Option<Estimate> {
        let [low, high] = ends(name).map(|end| self.number(&end));
        Some(Estimate { value: self.number(name)?, interval: low.zip(high).map(Into::into) })
    }

    pub fn set_estimate(&mut self, name: &str, estimate: Option<Estimate>) {
        let interval = estimate.and_then(|estimate| estimate.interval);
        let [low_column, high_column] = ends(name);
        self.set(name, estimate.map(|estimate| estimate.value));
        self.set(&low_column, interval.map(|[low, _]| low));
        self.set(&high_column, interval.map(|[_, high]| high));
    }

    /// The value in full, as a CSV cell.
    pub fn text(&self, name: &str) -> String {
        match self.get(name) {
            Measure::Count(count) => count.to_string(),
            Measure::Real(real) => real.to_string(),
            Measure::Flag(flag) => flag.to_string(),
            Measure::Text(text) => text.clone(),
            _ => String::new(),
        }
    }

    /// The values of some columns, to group rows by.
    pub fn key(&self, columns: &[impl AsRef<str>]) -> Vec<String> {
        columns.iter().map(|column| self.text(column.as_ref())).collect()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Measure)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// One JSON object, or a line for each value.
    pub fn show(&self, json: bool) -> String {
        if json {
            return serde_json::to_string(self).expect("names are strings and numbers are finite");
        }
        let line = |(name, value): (&str, &Measure)| match value {
            Measure::Real(real) => vec![name.to_string(), significant(*real, 4)],
            Measure::Undefined => vec![name.to_string(), "-".into()],
            _ => vec![name.to_string(), self.text(name)],
        };
        aligned(&self.iter().map(line).collect::<Vec<_>>(), |_| false)
    }
}

pub fn number(value: &Measure) -> Option<f64> {
    match *value {
        Measure::Count(count) => Some(count as f64),
        Measure::Real(real) => Some(real),
        _ => None,
    }
}

/// The columns of an interval's ends.
pub fn ends(name: &str) -> [String; 2] {
    ["low", "high"].map(|end| format!("{name}_{end}"))
}

impl<'a> FromIterator<(&'a str, Measure)> for Row {
    fn from_iter<I: IntoIterator<Item = (&'a str, Measure)>>(cells: I) -> Self {
        Self(cells.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }
}

impl Serialize for Row {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// The items with equal keys, in the order in which the keys first appear.
pub fn group_by<T, K: std::hash::Hash + Eq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let mut groups = Vec::<Vec<T>>::new();
    let mut places = std::collections::HashMap::new();
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Vec::new());
        }
        groups[place].push(item);
    }
    groups
}
