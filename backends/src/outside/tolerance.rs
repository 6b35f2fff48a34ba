//! How far another simulator's answer may be from ours.

use simbench_kernel::{Kind, Param, Params, Tolerance};

pub const TOLERANCE: Param = Param::new(
    "tolerance",
    Kind::Fraction,
    "How far any result may be from that of sequential; auto has a share for each",
)
.or_words(&["auto"])
.default("auto")
.range(0.0, 1000.0);

/// Packets differ only by ties and rounding. TCP implementations also differ in when they
/// acknowledge and recover, and one flow that times out can move the rest.
pub fn tolerances(has_flows: bool, options: &Params) -> Option<Vec<Tolerance>> {
    if !has_flows {
        return Some(unless_given(
            Shares { events: 0.01, path: 0.1, delivered: 0.01, drops: 0.1 }.of_counts(),
            options,
        ));
    }
    let of_flows = [
        ("fct_mean_s", 0.25),
        ("flows_started", 0.01),
        ("flows_finished", 0.2),
        ("delivered_bytes", 0.2),
        ("retransmits", 1.0),
        ("marks", 1.0),
    ];
    let of_counts = Shares { events: 0.2, path: 0.3, delivered: 0.2, drops: 1.0 }.of_counts();
    Some(unless_given([of_counts, of_flows.into()].concat(), options))
}

/// By how much the counts that every workload has may differ.
pub struct Shares {
    pub events: f64,
    pub path: f64,
    pub delivered: f64,
    pub drops: f64,
}

impl Shares {
    pub fn of_counts(self) -> Vec<Tolerance> {
        vec![
            ("n_events", self.events),
            ("l_cp", self.path),
            ("delivered", self.delivered),
            ("sends", self.events),
            ("receives", self.events),
            ("drops", self.drops),
            ("unroutable", self.delivered),
        ]
    }
}

pub fn unless_given(usual: Vec<Tolerance>, options: &Params) -> Vec<Tolerance> {
    if options.is_word(&TOLERANCE) {
        return usual;
    }
    usual.into_iter().map(|(name, _)| (name, options.real(&TOLERANCE))).collect()
}
