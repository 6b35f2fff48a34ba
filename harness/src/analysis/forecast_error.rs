//! Forecasts beside the measurements that they predicted.

use super::frame::joined;
use crate::base::Row;
use crate::experiment::Columns;

/// What [`with_errors`] adds.
pub const FORECAST_ERROR: [&str; 2] = ["measured_self_speedup", "forecast_error"];

/// Each forecast, and the share by which its `self_speedup` is above that of the same configuration in
/// the `summary`. A measurement on too few cores tells nothing.
pub fn with_errors(forecasts: &[Row], summary: &[Row], columns: &Columns) -> Vec<Row> {
    let is_sound =
        |row: &&Row| row.text("oversubscribed") != "true" && row.number("workers") > Some(1.0);
    let sound: Vec<&Row> = summary.iter().filter(is_sound).collect();
    let measurements =
        joined(&forecasts.iter().collect::<Vec<_>>(), &sound, &columns.of_configuration());
    let with_error = |(forecast, measurement): (&Row, Option<&Row>)| {
        let measured = measurement.and_then(|row| row.number("self_speedup"));
        let both = forecast.number("forecast_self_speedup").zip(measured);
        let mut row = forecast.clone();
        row.set(FORECAST_ERROR[0], measured);
        row.set(FORECAST_ERROR[1], both.map(|(forecast, measured)| forecast / measured - 1.0));
        row
    };
    forecasts.iter().zip(measurements).map(with_error).collect()
}
