//! The words on a figure.

use crate::markup::printable;
use crate::results::Columns;
use crate::row::Row;

/// A result's name and unit.
pub fn of_result(column: &str) -> (String, &'static str) {
    let measured = column.trim_start_matches("forecast_").trim_start_matches("predicted_");
    let (name, unit) = match measured {
        "pi" => ("parallel efficiency π", ""),
        "speedup" => ("speedup", ""),
        "self_speedup" => ("speedup over one worker", ""),
        "weak_efficiency" => ("weak-scaling efficiency", ""),
        "events_per_s" => ("packet events", "per second"),
        "n_events" => ("packet events", ""),
        "l_cp" => ("critical path", "events"),
        "wall_s" => ("wall time", "s"),
        "peak_rss_bytes" => ("peak memory", "B"),
        "fct_mean_s" => ("mean completion time", "s"),
        _ => [("_s", "s"), ("_bytes", "B"), ("_bps", "bit/s")]
            .into_iter()
            .find_map(|(suffix, unit)| Some((measured.strip_suffix(suffix)?, unit)))
            .unwrap_or((measured, "")),
    };
    (name.replace('_', " "), unit)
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
