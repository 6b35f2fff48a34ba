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
    let usual = match has_flows {
        true => vec![("n_events", 0.2), ("l_cp", 0.3), ("delivered", 0.2), ("fct_mean_s", 0.25)],
        false => vec![("n_events", 0.01), ("l_cp", 0.1), ("delivered", 0.01)],
    };
    Some(unless_given(usual, options))
}

pub fn unless_given(usual: Vec<Tolerance>, options: &Params) -> Vec<Tolerance> {
    let given = (!options.is_word(&TOLERANCE)).then(|| options.real(&TOLERANCE));
    usual.into_iter().map(|(name, share)| (name, given.unwrap_or(share))).collect()
}
