//! Reports on a run: its statistics, its trace and its results.

mod event_log;
mod forecast;
mod outcome;
mod statistics;
mod totals;
mod trace;

pub(crate) use event_log::EventLog;
pub use forecast::{Costs, Forecast, Forecasts, Question};
pub use outcome::{Outcome, RoundShare, Timing};
pub use statistics::{FlowRecord, Statistics};
pub use totals::Totals;
pub use trace::{EventKind, TraceEvent};
