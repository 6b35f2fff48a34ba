//! Reports on a run: its statistics, its trace and its results.

mod event_log;
mod flows;
mod outcome;
mod spill;
mod statistics;
mod sums;
mod totals;
mod trace;
mod virtual_run;

pub(crate) use event_log::{EventLog, PacketEvent};
pub(crate) use flows::counted;
pub use flows::{CountedFlow, FlowRecord};
pub(crate) use outcome::Stopwatch;
pub use outcome::{Outcome, RoundShare, Timing};
pub(crate) use spill::Tracer;
pub use spill::merged_trace;
pub(crate) use statistics::Recorded;
pub use statistics::Statistics;
pub(crate) use sums::Sums;
pub use totals::Totals;
pub use trace::{EventKind, TraceEvent};
pub use virtual_run::{VirtualRun, WorkerTimes};
