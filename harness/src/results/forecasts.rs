//! `forecast.csv`. Forecasts have a file and columns of their own, so none is taken for a measurement.

use super::Columns;

pub const FORECASTS: &str = "forecast.csv";

/// What `simbench project` gives for each worker count. Each column has `forecast_` before it.
pub const FORECAST_KEYS: [&str; 11] = [
    "speedup",
    "self_speedup",
    "pi",
    "wall_s",
    "p_s",
    "s_s",
    "m_s",
    "useful_workers",
    "barrier_s",
    "latency_s",
    "bandwidth_bps",
];

/// The share of the workers' time that goes in waiting.
pub const WAITING: &str = "waiting_share";

pub fn forecast_columns() -> impl Iterator<Item = String> {
    FORECAST_KEYS.into_iter().chain([WAITING]).map(|key| format!("forecast_{key}"))
}

pub fn forecast_header(columns: &Columns) -> Vec<String> {
    columns.of_configuration().into_iter().map(Into::into).chain(forecast_columns()).collect()
}
