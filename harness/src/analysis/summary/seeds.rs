//! Results across seeds. Each seed is another network, so a ratio is taken within each seed first.

use crate::base::{Estimate, Row, ends, group_by};
use crate::experiment::{Columns, estimated};

/// One result of rows that differ only in their seeds. A lone row keeps its own interval.
pub fn combine_seeds(rows: &[&Row], name: &str) -> Option<Estimate> {
    let estimates: Vec<Estimate> = rows.iter().filter_map(|row| row.estimate(name)).collect();
    match estimates[..] {
        [only] => Some(only),
        _ => Estimate::across_seeds(&estimates.iter().map(|each| each.value).collect::<Vec<_>>()),
    }
}

/// A header, and a row for each configuration; none unless there are several seeds.
pub fn across_seeds(summary: &[Row], columns: &Columns) -> Option<(Vec<String>, Vec<Row>)> {
    let mut settings = columns.of_configuration();
    settings.retain(|&name| name != "seed");
    let groups = group_by(summary, |row| row.key(&settings));
    groups.iter().any(|seeds| seeds.len() > 1).then_some(())?;
    let results = ["n_events", "l_cp", "parallelism"].into_iter().chain(estimated(columns));
    let combine = |seeds: &Vec<&Row>| {
        let mut row: Row =
            settings.iter().map(|&name| (name, seeds[0].get(name).clone())).collect();
        row.set("seeds", seeds.iter().filter(|row| row.number("wall_s").is_some()).count() as u64);
        results.clone().for_each(|name| row.set_estimate(name, combine_seeds(seeds, name)));
        row
    };
    let with_ends =
        results.clone().flat_map(|name| [name.to_string()].into_iter().chain(ends(name)));
    let header =
        settings.iter().chain(&["seeds"]).map(|&name| name.into()).chain(with_ends).collect();
    Some((header, groups.iter().map(combine).collect()))
}
