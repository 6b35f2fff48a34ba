//! Summaries, comparisons and the verdict of the gate. Rows in, rows out; no files and no clock.

mod comparison;
mod forecast_error;
mod gate;
mod matching;
mod noise;
mod profile;
mod scorecard;
mod shape;
mod sources;
mod summary;

pub use forecast_error::{FORECAST_ERROR, with_errors};
pub use gate::{Change, Check, Finding, Findings, Verdict, judge, shortfalls, suspects};
pub use profile::{Forecast, Overheads, Profile, Scheme, Share, profile};
pub use scorecard::{SCORED, SCORES, overview, scorecard};
pub use shape::{UNREACHED, describe_network, hops_from};
pub use sources::{SideBySide, side_by_side};
pub use summary::{across_seeds, combine_seeds, summarise, summary_header};
