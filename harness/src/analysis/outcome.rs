//! What a whole report comes to: whether the answers agree, and which engine is fastest and scales.

use statrs::statistics::Statistics;

use super::frame::grouped;
use super::scorecard::Scored;
use crate::base::{BASELINE, Row, group_by};
use crate::store::{CHECKED, flags};

/// Counts of configurations.
#[derive(Default)]
pub struct Agreement {
    pub by_digest: usize,
    pub by_counts: usize,
    pub unchecked: usize,
    pub failed: usize,
    pub skipped: usize,
    /// Each engine that gave a wrong answer, with its experiment.
    pub wrong: Vec<String>,
}

pub fn agreement(all: &[Scored]) -> Agreement {
    let mut agreement = Agreement::default();
    for Scored { name, meta, summary } in all {
        for row in *summary {
            match (&*row.text("status"), &*row.text(CHECKED)) {
                ("mismatch", _) => {
                    agreement.wrong.push(format!("{} in {name}", meta.columns.variant(row)));
                }
                ("skipped", _) => agreement.skipped += 1,
                ("ok", "digest") => agreement.by_digest += 1,
                ("ok", "counts") => agreement.by_counts += 1,
                ("ok", _) => agreement.unchecked += 1,
                _ => agreement.failed += 1,
            }
        }
    }
    agreement.wrong.dedup();
    agreement
}

/// An engine that is the fastest on some cases.
pub struct Winner {
    pub engine: String,
    pub experiments: Vec<String>,
    pub cases: usize,
    /// Those in which its interval overlaps that of another engine.
    pub close_cases: usize,
    /// How many times as fast as `sequential` it was in each, where that is known.
    pub gains: Vec<f64>,
}

/// The one with most cases first.
pub fn winners(all: &[Scored]) -> Vec<Winner> {
    let mut wins = Vec::new();
    for &Scored { name, meta, summary } in all {
        let timed = summary.iter().filter(|row| row.number("events_per_s").is_some());
        for mut case in grouped(timed, &meta.columns.of_case()) {
            let wall = |row: &Row| row.number("wall_s").unwrap_or(f64::MAX);
            case.sort_by(|one, other| wall(one).total_cmp(&wall(other)));
            let engine = meta.columns.variant(case[0]);
            let Some(second) = case.iter().find(|row| meta.columns.variant(row) != engine) else {
                continue;
            };
            let is_clear = case[0]
                .number("wall_s_high")
                .is_some_and(|high| Some(high) < second.number("wall_s_low"));
            let serial =
                case.iter().find(|row| row.text("backend") == BASELINE && engine != BASELINE);
            let gains = serial.map(|serial| wall(serial) / wall(case[0])).into_iter().collect();
            wins.push(Winner {
                engine,
                experiments: vec![name.into()],
                cases: 1,
                close_cases: usize::from(!is_clear),
                gains,
            });
        }
    }
    let add = |mut sum: Winner, win: Winner| {
        sum.experiments.extend(win.experiments);
        sum.experiments.dedup();
        sum.cases += win.cases;
        sum.close_cases += win.close_cases;
        sum.gains.extend(win.gains);
        sum
    };
    let by_engine = group_by(wins, |win| win.engine.clone()).into_iter();
    let mut winners: Vec<Winner> =
        by_engine.filter_map(|wins| wins.into_iter().reduce(add)).collect();
    winners.sort_by_key(|winner| std::cmp::Reverse(winner.cases));
    winners
}

/// An engine on its most workers, against itself on one.
pub struct Scaling {
    pub backend: String,
    pub workers: u64,
    /// The geometric mean over its cases.
    pub mean: f64,
    pub gains: Vec<f64>,
}

/// By a `column` of some rows. More threads than cores say nothing of scaling.
pub fn scaling<'a>(rows: impl Iterator<Item = &'a Row>, column: &str) -> Vec<Scaling> {
    let workers = |row: &Row| row.number("workers").unwrap_or(1.0) as u64;
    let tells = |row: &&Row| {
        workers(row) > 1 && row.number(column).is_some() && !flags::has(row, "oversubscribed")
    };
    let of_backend = |own: Vec<&Row>| {
        let most = own.iter().map(|row| workers(row)).max().unwrap_or(1);
        let on_most = own.iter().filter(|row| workers(row) == most);
        let gains: Vec<f64> = on_most.filter_map(|row| row.number(column)).collect();
        Scaling {
            backend: own[0].text("backend"),
            workers: most,
            mean: (&gains).geometric_mean(),
            gains,
        }
    };
    let mut all: Vec<Scaling> =
        grouped(rows.filter(tells), &["backend"]).into_iter().map(of_backend).collect();
    all.sort_by(|one, other| other.mean.total_cmp(&one.mean));
    all
}
