//! The figures of an experiment: each main result against workers and each swept parameter.

mod axis;
mod draw;
mod style;

use std::path::Path;

use simbench_kernel::{Kind, Param, Result};

use crate::case::WORKERS;
use crate::console::cannot_write;
use crate::experiment::Columns;
use crate::row::{Row, group_by};
use crate::summary::median;
use axis::Axis;
use draw::{Figure, Panel, Series};

/// A column of the summary, with the name and the unit on its axis.
const RESULTS: [(&str, &str, &str); 3] = [
    ("pi", "parallel efficiency π", ""),
    ("speedup", "speedup over sequential", ""),
    ("events_per_s", "packet events", "per second"),
];
const MOST_PANELS: usize = 12;

/// Writes the figures into `folder`, and returns how many.
pub fn write(folder: &Path, summary: &[Row], columns: &Columns) -> Result<usize> {
    let mut count = 0;
    for x in [&WORKERS].into_iter().chain(&columns.swept_params) {
        let others = columns.swept_params.iter().map(Param::name).filter(|&name| name != x.name());
        let others: Vec<&str> = others.collect();
        for result in RESULTS {
            let has_both =
                |row: &&Row| row.number(result.0).is_some() && !row.text(x.name()).is_empty();
            let panels = group_by(summary.iter().filter(has_both), |row| row.key(&others));
            for (page, panels) in panels.chunks(MOST_PANELS).enumerate() {
                let suffix = if page == 0 { String::new() } else { format!("-{}", page + 1) };
                let path = folder.join(format!("{}-vs-{}{suffix}.svg", result.0, x.name()));
                let figure = figure(panels, x, result, &others, columns);
                let svg = draw::svg(&figure).map_err(cannot_write(&path))?;
                let written =
                    std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, svg));
                written.map_err(cannot_write(&path))?;
                count += 1;
            }
        }
    }
    Ok(count)
}

/// A panel for each combination of the `others`, and in it a line for each engine. A point is the
/// median over the seeds.
fn figure(
    panels: &[Vec<&Row>],
    x: &Param,
    (y, y_name, y_unit): (&str, &str, &str),
    others: &[&str],
    columns: &Columns,
) -> Figure {
    let rows = || panels.iter().flatten().copied();
    let by_workers = x.name() == WORKERS.name();
    let texts: Vec<String> = rows().map(|row| row.text(x.name())).collect();
    let (x_axis, position) = x_axis(x, &texts);

    let mut workers: Vec<f64> = rows().filter_map(|row| row.number("workers")).collect();
    workers.sort_by(f64::total_cmp);
    workers.dedup();
    let label = |row: &Row| match row.text("workers") {
        _ if by_workers || workers == [1.0] => columns.variant(row),
        count if count == "1" => format!("{}, 1 worker", columns.variant(row)),
        count => format!("{}, {count} workers", columns.variant(row)),
    };
    let legend: Vec<String> =
        group_by(rows(), |row| label(row)).iter().map(|g| label(g[0])).collect();

    let series = |rows: Vec<&Row>| {
        let style = legend.iter().position(|known| *known == label(rows[0])).unwrap_or(0);
        let point = |seeds: &Vec<&Row>| {
            let values = seeds.iter().filter_map(|row| row.number(y)).collect();
            Some((position(&seeds[0].text(x.name())), median(values)?))
        };
        let mut points: Vec<_> =
            group_by(rows, |row| row.text(x.name())).iter().filter_map(point).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Series { style, points }
    };
    let panel = |rows: &Vec<&Row>| {
        let given = others.iter().zip(rows[0].key(others)).filter(|(_, text)| !text.is_empty());
        let title: Vec<_> =
            given.map(|(name, text)| format!("{name} = {}", short(&text))).collect();
        let series = group_by(rows.iter().copied(), |row| label(row)).into_iter().map(series);
        Panel { title, series: series.collect() }
    };

    let ideal: Vec<Vec<(f64, f64)>> = match y {
        "speedup" if by_workers => vec![x_axis.samples().map(|count| (count, count)).collect()],
        "speedup" => workers.iter().map(|&w| x_axis.samples().map(|x| (x, w)).collect()).collect(),
        _ => Vec::new(),
    };
    let mut values: Vec<f64> = rows().filter_map(|row| row.number(y)).collect();
    values.extend(ideal.iter().flatten().map(|point| point.1));
    let y_axis = Axis::of_results(y_name, y_unit, &values);
    Figure { x: x_axis, y: y_axis, panels: panels.iter().map(panel).collect(), legend, ideal }
}

/// Where a parameter's text lies on its axis.
type Position = Box<dyn Fn(&str) -> f64>;

fn x_axis(x: &Param, texts: &[String]) -> (Axis, Position) {
    let param = *x;
    let number = move |text: &str| param.parse(text).ok()?.number();
    let Some(values) = texts.iter().map(|text| number(text)).collect::<Option<Vec<f64>>>() else {
        let names: Vec<String> =
            group_by(texts, |&text| text).iter().map(|g| g[0].clone()).collect();
        let axis = Axis::of_categories(x.name(), names.iter().map(|name| short(name)).collect());
        let index =
            move |text: &str| names.iter().position(|name| name == text).unwrap_or(0) as f64;
        return (axis, Box::new(index));
    };
    let largest = values.iter().copied().fold(0.0, f64::max);
    let (label, unit) = match (x.kind(), x.kind().unit_for(largest)) {
        (Kind::Fraction, _) => (format!("{} (%)", x.name()), 0.01),
        (_, Some((name, size))) => {
            (format!("{} ({})", x.name(), name.replace("us", "µs")), size as f64)
        }
        _ => (x.name().to_string(), 1.0),
    };
    let values: Vec<f64> = values.iter().map(|value| value / unit).collect();
    (Axis::of_settings(label, &values), Box::new(move |text| number(text).unwrap_or(0.0) / unit))
}

/// A path without its folders, and any text without what XML cannot hold.
fn short(text: &str) -> String {
    let is_unfit = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let name = text.rsplit('/').next().filter(|_| text.chars().count() > 16).unwrap_or(text);
    name.replace(is_unfit, " ")
}
