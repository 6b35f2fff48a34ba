//! Results across seeds. Each seed is another network, so a ratio is taken within each seed first.

use crate::analysis::frame::grouped;
use crate::base::{Estimate, Row, ends};
use crate::experiment::{Columns, estimated, result_columns};
use crate::store::{CHECKED, flags};

/// One result of rows that differ only in their seeds. A lone row keeps its own interval.
pub fn combine_seeds(rows: &[&Row], name: &str) -> Option<Estimate> {
    let estimates: Vec<Estimate> = rows.iter().filter_map(|row| row.estimate(name)).collect();
    match estimates[..] {
        [only] => Some(only),
        _ => Estimate::across_seeds(&estimates.iter().map(|each| each.value).collect::<Vec<_>>()),
    }
}

fn but_for_the_seed(columns: &Columns) -> Vec<&str> {
    let mut settings = columns.of_configuration();
    settings.retain(|&name| name != "seed");
    settings
}

/// A summary with a row for each configuration, whatever its seeds.
pub fn with_seeds_combined(summary: &[Row], columns: &Columns) -> Vec<Row> {
    let results = result_columns(columns);
    let is_an_end = |name: &String| estimated(columns).flat_map(ends).any(|end| end == *name);
    let results: Vec<&String> = results.iter().filter(|name| !is_an_end(name)).collect();
    let combine = |seeds: Vec<&Row>| {
        let mut row = seeds[0].clone();
        row.set("seeds", seeds.iter().filter(|row| row.number("wall_s").is_some()).count() as u64);
        if seeds.len() == 1 {
            return row;
        }
        for &name in &results {
            let is_constant = seeds.iter().all(|seed| seed.get(name) == seeds[0].get(name));
            if !is_constant {
                row.set_estimate(name, combine_seeds(&seeds, name));
            }
        }
        if let Some(worse) = seeds.iter().find(|seed| !seed.is_ok() || flags::is_unchecked(seed)) {
            row.set("status", worse.get("status").clone());
            row.set(CHECKED, worse.get(CHECKED).clone());
        }
        for (flag, _) in flags::ALL {
            flags::set(&mut row, flag, seeds.iter().any(|seed| flags::has(seed, flag)));
        }
        row
    };
    grouped(summary, &but_for_the_seed(columns)).into_iter().map(combine).collect()
}

pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Row>,
}

/// A row for each configuration, with an interval for each result; none unless there are several seeds.
pub fn across_seeds(summary: &[Row], columns: &Columns) -> Option<Table> {
    let settings = but_for_the_seed(columns);
    let groups = grouped(summary, &settings);
    if groups.len() == summary.len() {
        return None;
    }
    let mut results = vec!["n_events", "l_cp", "parallelism"];
    results.extend(estimated(columns).collect::<Vec<_>>());
    for statistic in columns.answer.iter().map(String::as_str) {
        if statistic != "digest" && !results.contains(&statistic) {
            results.push(statistic);
        }
    }
    let combine = |seeds: &Vec<&Row>| {
        let mut row: Row =
            settings.iter().map(|&name| (name, seeds[0].get(name).clone())).collect();
        row.set("seeds", seeds.iter().filter(|row| row.number("wall_s").is_some()).count() as u64);
        for name in &results {
            row.set_estimate(name, combine_seeds(seeds, name));
        }
        row
    };
    let mut header: Vec<String> =
        settings.iter().chain(&["seeds"]).map(|&name| name.into()).collect();
    for &name in &results {
        header.push(name.into());
        header.extend(ends(name));
    }
    Some(Table { header, rows: groups.iter().map(combine).collect() })
}
