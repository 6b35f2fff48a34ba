//! Rows as a data frame of polars, which groups, joins and sorts them.

use polars::prelude::*;

use crate::base::Row;

/// The column of each row's place among those that the frame was made of.
const PLACE: &str = "#place";
/// A key that all rows share, since polars needs at least one.
const ALL: &str = "#all";
const SOUND: &str = "the frame has made its own columns";

pub struct Frame {
    data: DataFrame,
    /// The columns that rows are grouped and joined by. They hold text, so 2 and 2.0 are one key.
    keys: Vec<String>,
}

impl Frame {
    pub fn new(rows: &[&Row], keys: &[impl AsRef<str>]) -> Self {
        let places: Vec<u64> = (0..rows.len() as u64).collect();
        let mut columns =
            vec![Column::new(PLACE.into(), places), Column::new(ALL.into(), vec![""; rows.len()])];
        let mut names = vec![ALL.to_string()];
        for key in keys.iter().map(AsRef::as_ref) {
            if !names.iter().any(|name| name == key) {
                let texts: Vec<String> = rows.iter().map(|row| row.text(key)).collect();
                columns.push(Column::new(key.into(), texts));
                names.push(key.into());
            }
        }
        Self { data: DataFrame::new(rows.len(), columns).expect(SOUND), keys: names }
    }

    /// Adds a column with a number, or none, for each row.
    pub fn with(mut self, name: &str, numbers: impl IntoIterator<Item = Option<f64>>) -> Self {
        let numbers: Vec<Option<f64>> = numbers.into_iter().collect();
        self.data.with_column(Column::new(name.into(), numbers)).expect(SOUND);
        self
    }

    /// The places of the rows with equal keys, in the order in which the keys first appear.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        if self.data.height() == 0 {
            return Vec::new();
        }
        let groups = self.data.group_by_stable(&self.keys).expect(SOUND).into_groups();
        let places = |group| match group {
            GroupsIndicator::Idx((_, all)) => all.iter().map(|&place| place as usize).collect(),
            GroupsIndicator::Slice([first, count]) => {
                (first as usize..(first + count) as usize).collect()
            }
        };
        groups.iter().map(places).collect()
    }

    /// For each of those groups, the medians of some columns.
    pub fn medians(&self, names: &[String]) -> Vec<Row> {
        if self.data.height() == 0 {
            return Vec::new();
        }
        let groups = self.data.group_by_stable(&self.keys).expect(SOUND).select(names);
        #[expect(deprecated, reason = "its successor needs the feature `lazy`")]
        let medians = groups.median().expect(SOUND);
        let mut rows = vec![Row::default(); medians.height()];
        for (name, column) in names.iter().zip(&medians.columns()[self.keys.len()..]) {
            for (row, median) in rows.iter_mut().zip(column.f64().expect(SOUND).iter()) {
                row.set(name, median);
            }
        }
        rows
    }

    /// Of each group, only the row with the least number in a column.
    pub fn least(self, name: &str) -> Self {
        let given = self.data.filter(&self.data.column(name).expect(SOUND).is_not_null());
        let order = SortMultipleOptions::default().with_maintain_order(true);
        let sorted = given.and_then(|given| given.sort([name], order));
        let firsts = sorted
            .and_then(|all| all.unique_stable(Some(&self.keys), UniqueKeepStrategy::First, None));
        Self { data: firsts.expect(SOUND), ..self }
    }

    /// For each row, the place of a row of `other` with the same keys.
    pub fn join(&self, other: &Self) -> Vec<Option<usize>> {
        let mut partners = vec![None; self.data.height()];
        if self.data.height() == 0 || other.data.height() == 0 {
            return partners;
        }
        let inner = JoinArgs::new(JoinType::Inner).with_suffix(Some(" there".into()));
        let joined =
            self.data.join(&other.data, &self.keys, &other.keys, inner, None).expect(SOUND);
        let places = |name: &str| {
            joined.column(name).and_then(Column::u64).expect(SOUND).into_no_null_iter()
        };
        for (own, theirs) in places(PLACE).zip(places(&format!("{PLACE} there"))) {
            partners[own as usize] = Some(theirs as usize);
        }
        partners
    }
}

/// The rows that are equal in some columns, in the order in which they first appear.
pub fn grouped<'a>(
    rows: impl IntoIterator<Item = &'a Row>,
    keys: &[impl AsRef<str>],
) -> Vec<Vec<&'a Row>> {
    let rows: Vec<&Row> = rows.into_iter().collect();
    let group = |places: Vec<usize>| places.into_iter().map(|place| rows[place]).collect();
    Frame::new(&rows, keys).groups().into_iter().map(group).collect()
}

/// For each of the `rows`, one of the `others` that is equal to it in some columns.
pub fn joined<'a>(
    rows: &[&Row],
    others: &[&'a Row],
    keys: &[impl AsRef<str>],
) -> Vec<Option<&'a Row>> {
    let places = Frame::new(rows, keys).join(&Frame::new(others, keys));
    places.into_iter().map(|place| Some(others[place?])).collect()
}
