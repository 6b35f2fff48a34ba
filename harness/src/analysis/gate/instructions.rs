//! The check of instructions, which other processes cannot move, and which so needs no repeats.

use super::findings::{Findings, Verdict};
use crate::analysis::matching::Pair;
use crate::base::{Row, as_change, median};
use crate::experiment::{COUNTED_BY, Columns, INSTRUCTIONS, UNCOUNTABLE};

struct Count {
    median: f64,
    /// What has counted them.
    by: String,
}

impl Count {
    fn of(runs: &[&Row]) -> Option<Self> {
        let is_counted = |run: &&&Row| run.is_ok() && run.number(INSTRUCTIONS) > Some(0.0);
        let counted: Vec<_> = runs.iter().filter(is_counted).collect();
        let median = median(counted.iter().filter_map(|run| run.number(INSTRUCTIONS)).collect())?;
        Some(Self { median, by: counted[0].text(COUNTED_BY) })
    }
}

/// Unless it `is_asked` for by name, a baseline without counts is passed over.
pub fn check(pair: &Pair, columns: &Columns, is_asked: bool, findings: &mut Findings) {
    let limit = 1.0 + findings.instruction_threshold;
    let (verdict, detail) = match (Count::of(&pair.old), Count::of(&pair.new)) {
        (None, _) if !is_asked => return,
        _ if pair.new.iter().any(|run| columns.is_outside(run)) => {
            (Verdict::Skipped, UNCOUNTABLE.into())
        }
        _ if pair.new.iter().any(|run| run.number("total_threads") > Some(1.0)) => (
            Verdict::Skipped,
            "threads that wait for each other run any number of instructions".into(),
        ),
        (None, _) => {
            (Verdict::Skipped, "the baseline has no count; it needs `counters = true`".into())
        }
        (_, None) => (
            if is_asked { Verdict::Tripped } else { Verdict::Skipped },
            "it has no count; it needs `counters = true`".into(),
        ),
        (Some(Count { by: old, .. }), Some(Count { by: new, .. })) if old != new => {
            (Verdict::Skipped, format!("the baseline was counted by {old}, and this by {new}"))
        }
        (Some(Count { median: old, .. }), Some(Count { median: new, .. })) => {
            let detail = format!("{}; {old:.0} and {new:.0}", as_change(new / old));
            if new / old > limit {
                (Verdict::Tripped, detail)
            } else {
                (Verdict::Passed, format!("{detail}; {} could have been found", as_change(limit)))
            }
        }
    };
    findings.add(pair.experiment, &pair.label, INSTRUCTIONS, verdict, &detail);
}
