//! The words on a figure.

use crate::base::Row;
use crate::experiment::{Columns, unit_of};
use crate::render::markup::printable;

/// A result's name and unit.
pub fn of_result(column: &str) -> (String, &'static str) {
    let measured = column.trim_start_matches("forecast_").trim_start_matches("predicted_");
    let name = match measured {
        "pi" => "parallel efficiency π",
        "self_speedup" => "speedup over one worker",
        "weak_efficiency" => "weak-scaling efficiency",
        "events_per_s" | "n_events" => "packet events",
        "l_cp" => "critical path",
        "wall_s" => "wall time",
        "peak_rss_bytes" => "peak memory",
        "fct_mean_s" => "mean completion time",
        _ if unit_of(measured).is_empty() => measured,
        _ => measured.rsplit_once('_').map_or(measured, |(name, _)| name),
    };
    (name.replace('_', " "), unit_of(measured))
}

/// A path without its folders, and no text so long that it would crowd out the data.
pub fn short(text: &str) -> String {
    const LONGEST: usize = 40;
    let name =
        printable(text.rsplit('/').next().filter(|_| text.chars().count() > 16).unwrap_or(text));
    match name.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name,
    }
}

/// The row's values of some settings: `threaded-lp (schedule=none)`, `2 workers`, `n = 100`.
pub fn phrases(row: &Row, settings: &[&str], columns: &Columns) -> Vec<String> {
    let is_option =
        |name: &str| settings.contains(&"backend") && columns.options.iter().any(|o| o == name);
    let given = settings
        .iter()
        .map(|&name| (name, short(&row.text(name))))
        .filter(|(_, text)| !text.is_empty());
    let (options, rest): (Vec<_>, Vec<_>) = given.partition(|(name, _)| is_option(name));
    let options: Vec<_> = options.iter().map(|(name, text)| format!("{name}={text}")).collect();
    let phrase = |(name, text): (&str, String)| match name {
        "backend" if options.is_empty() => text,
        "backend" => format!("{text} ({})", options.join(", ")),
        "workers" if text == "1" => "1 worker".into(),
        "workers" => format!("{text} workers"),
        "scale" => format!("sized for {text}"),
        _ => format!("{name} = {text}"),
    };
    rest.into_iter().map(phrase).collect()
}
