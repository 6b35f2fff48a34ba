//! What a whole report comes to: whether the answers agree, and which engine is fastest and scales.

use indexmap::IndexMap;
use statrs::statistics::Statistics;

use super::frame::grouped;
use super::scorecard::Scored;
use crate::base::{BASELINE, Row, group_by};
use crate::experiment::Columns;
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
#[derive(Default)]
pub struct Winner {
    pub engine: String,
    /// The experiments, each with the settings unless it is the fastest in all.
    pub places: Vec<String>,
    pub cases: usize,
    /// Those in which its interval overlaps that of another engine.
    pub close_cases: usize,
    /// How many times as fast as `sequential` it was in each, where that is known.
    pub gains: Vec<f64>,
}

/// The fastest engine of one case.
struct Win {
    engine: String,
    /// The values of the parameters that vary.
    setting: String,
    is_close: bool,
    gain: Option<f64>,
}

impl Win {
    /// There is none if only one engine has run the case.
    fn of(mut case: Vec<&Row>, columns: &Columns) -> Option<Self> {
        let wall = |row: &Row| row.number("wall_s").unwrap_or(f64::MAX);
        case.sort_by(|one, other| wall(one).total_cmp(&wall(other)));
        let best = case[0];
        let engine = columns.variant(best);
        let second = case.iter().find(|row| columns.variant(row) != engine)?;
        let is_clear =
            best.number("wall_s_high").is_some_and(|high| Some(high) < second.number("wall_s_low"));
        let serial = case.iter().find(|row| row.text("backend") == BASELINE && engine != BASELINE);
        let value = |name: &&str| format!("{name} = {}", columns.as_written(best, name));
        Some(Self {
            setting: columns.varying_params().iter().map(value).collect::<Vec<_>>().join(", "),
            is_close: !is_clear,
            gain: serial.map(|serial| wall(serial) / wall(best)),
            engine,
        })
    }
}

/// The one with most cases first.
pub fn winners(all: &[Scored]) -> Vec<Winner> {
    let mut winners: IndexMap<String, Winner> = IndexMap::new();
    for &Scored { name, meta, summary } in all {
        let timed = summary.iter().filter(|row| row.number("events_per_s").is_some());
        let cases = grouped(timed, &meta.columns.of_case()).into_iter();
        let wins = cases.filter_map(|case| Win::of(case, &meta.columns));
        let by_engine = group_by(wins, |win| win.engine.clone());
        for wins in &by_engine {
            let engine = &wins[0].engine;
            let winner = winners.entry(engine.clone()).or_default();
            winner.engine.clone_from(engine);
            winner.places.push(if by_engine.len() == 1 {
                name.into()
            } else {
                part_of(name, wins)
            });
            winner.cases += wins.len();
            winner.close_cases += wins.iter().filter(|win| win.is_close).count();
            winner.gains.extend(wins.iter().filter_map(|win| win.gain));
        }
    }
    let mut winners: Vec<Winner> = winners.into_values().collect();
    winners.sort_by_key(|winner| std::cmp::Reverse(winner.cases));
    winners
}

/// Names the cases of an experiment in which an engine has won, if they are few.
fn part_of(experiment: &str, wins: &[Win]) -> String {
    const MOST_NAMED: usize = 3;
    let mut settings: Vec<&str> = wins.iter().map(|win| &*win.setting).collect();
    settings.dedup();
    if settings.len() > MOST_NAMED || settings[0].is_empty() {
        return format!("part of {experiment}");
    }
    format!("{experiment} with {}", settings.join(" or "))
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
