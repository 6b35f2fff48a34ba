//! The check of scaling on virtual cores. Counted clocks have no noise, so it needs no repeats.

use super::findings::{Findings, Verdict};
use crate::analysis::matching::{Pair, forecast_pairs};
use crate::base::{Row, as_change, significant};
use crate::experiment::COUNTED_SCALING;
use crate::store::Results;

const CHECK: &str = "scaling";

/// Unless it `is_asked` for by name, a baseline without counted forecasts is passed over.
pub fn check(old: &Results, new: &Results, is_asked: bool, findings: &mut Findings) {
    let has_counted = old.forecasts.iter().any(|row| row.number(COUNTED_SCALING).is_some());
    if !has_counted {
        if is_asked {
            let detail = "the baseline has no counted forecast; it needs `forecast`";
            findings.add(&old.name, "", CHECK, Verdict::Skipped, detail);
        }
        return;
    }
    let costs = |side: &Results| side.meta.experiment.forecast.clone().map(|spec| spec.costs);
    if costs(new).is_some() && costs(old) != costs(new) {
        let detail = "the two forecasts were given different costs";
        return findings.add(&old.name, "", CHECK, Verdict::Tripped, detail);
    }
    for pair in forecast_pairs(old, new) {
        check_pair(&pair, findings);
    }
}

fn check_pair(pair: &Pair, findings: &mut Findings) {
    let scaling = |rows: &[&Row]| rows.first().and_then(|row| row.number(COUNTED_SCALING));
    let Some(old) = scaling(&pair.old) else { return };
    let (verdict, detail) = match scaling(&pair.new) {
        None => (Verdict::Tripped, "its forecast is missing".into()),
        Some(new) => {
            let has_fallen = new < old * (1.0 - findings.scaling_threshold);
            let before = significant(old, 3);
            let after = significant(new, 3);
            let detail = format!("{}; {before} and {after}, counted", as_change(new / old));
            (if has_fallen { Verdict::Tripped } else { Verdict::Passed }, detail)
        }
    };
    findings.add(pair.experiment, &pair.label, CHECK, verdict, &detail);
}
