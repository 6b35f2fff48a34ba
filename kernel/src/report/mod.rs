//! Reports on a run: its statistics, its trace and its results.

mod event_log;
mod flows;
mod forecast;
mod outcome;
mod spill;
mod statistics;
mod totals;
mod trace;

pub(crate) use event_log::EventLog;
pub(crate) use flows::counted;
pub use flows::{CountedFlow, FlowRecord};
pub use forecast::{Costs, Forecast, Forecasts, Question};
pub use outcome::{Outcome, RoundShare, Timing};
pub(crate) use spill::Tracer;
pub use spill::merged_trace;
pub use statistics::Statistics;
pub use totals::Totals;
pub use trace::{EventKind, TraceEvent};
