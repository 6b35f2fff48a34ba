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
        return Some(unless_given(of_packets([0.01, 0.1, 0.01, 0.1]), options));
    }
    let of_flows = [
        ("fct_mean_s", 0.25),
        ("flows_started", 0.01),
        ("flows_finished", 0.2),
        ("delivered_bytes", 0.2),
        ("retransmits", 1.0),
        ("marks", 1.0),
    ];
    Some(unless_given([of_packets([0.2, 0.3, 0.2, 1.0]), of_flows.into()].concat(), options))
}

/// The counts that every workload has.
pub fn of_packets([events, path, delivered, drops]: [f64; 4]) -> Vec<Tolerance> {
    vec![
        ("n_events", events),
        ("l_cp", path),
        ("delivered", delivered),
        ("sends", events),
        ("receives", events),
        ("drops", drops),
        ("unroutable", delivered),
    ]
}

pub fn unless_given(usual: Vec<Tolerance>, options: &Params) -> Vec<Tolerance> {
    let given = (!options.is_word(&TOLERANCE)).then(|| options.real(&TOLERANCE));
    usual.into_iter().map(|(name, share)| (name, given.unwrap_or(share))).collect()
}
