//! Forecasts beside the measurements that they predicted.

use std::collections::HashMap;

use crate::base::Row;
use crate::experiment::Columns;

/// What [`with_errors`] adds.
pub const FORECAST_ERROR: [&str; 2] = ["measured_self_speedup", "forecast_error"];

/// Each forecast, and the share by which its `self_speedup` is above that of the same configuration in
/// the `summary`. A measurement on too few cores tells nothing.
pub fn with_errors(forecasts: &[Row], summary: &[Row], columns: &Columns) -> Vec<Row> {
    let settings = columns.of_configuration();
    let is_sound =
        |row: &&Row| row.text("oversubscribed") != "true" && row.number("workers") > Some(1.0);
    let measured: HashMap<_, _> =
        summary.iter().filter(is_sound).map(|row| (row.key(&settings), row)).collect();
    let with_error = |forecast: &Row| {
        let (mut row, measured) = (
            forecast.clone(),
            measured.get(&forecast.key(&settings)).and_then(|row| row.number("self_speedup")),
        );
        row.set(FORECAST_ERROR[0], measured);
        row.set(
            FORECAST_ERROR[1],
            forecast
                .number("forecast_self_speedup")
                .zip(measured)
                .map(|(ours, theirs)| ours / theirs - 1.0),
        );
        row
    };
    forecasts.iter().map(with_error).collect()
}
