//! What the readers of packets and flows are told, and what they give.

use simbench_kernel::{Kind, Param, Result, Time};

/// A packet or a flow.
pub struct Listed<'a> {
    pub time: Time,
    pub ends: [&'a str; 2],
    pub bytes: u64,
    /// Empty if it has none.
    pub id: &'a str,
    /// The ids of the flows that it waits for.
    pub after: &'a str,
}

/// Takes each row. Its errors get the row's place.
pub type Each<'a> = &'a mut dyn FnMut(Listed) -> Result<()>;

#[derive(Clone, Copy)]
pub struct Columns<'a> {
    /// A table's first.
    pub time: Param,
    /// The user's word on times that have no unit.
    pub time_unit: Option<&'a str>,
    pub most_bytes: u64,
    /// Flows may wait for each other, and need not end.
    pub are_flows: bool,
}

impl Columns<'_> {
    pub fn bytes(&self) -> Param {
        Param::new("bytes", Kind::Size, "").also(&["size"]).range(1.0, self.most_bytes as f64)
    }
}
