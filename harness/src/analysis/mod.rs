//! Summaries, comparisons and the verdict of the gate. Rows in, rows out; no files and no clock.

mod comparison;
mod forecast_error;
mod frame;
mod gate;
mod matching;
mod noise;
mod outcome;
mod pivot;
mod profile;
mod scorecard;
mod shape;
mod sizes;
mod sources;
mod summary;

pub use forecast_error::{FORECAST_ERROR, with_errors};
pub use gate::{Change, Check, Finding, Findings, Verdict, judge, shortfalls, suspects};
pub use outcome::{Agreement, Scaling, Winner, agreement, scaling, winners};
pub use pivot::{OF_THE_MODEL, Pivot};
pub use profile::{Forecast, GivenOverheads, Profile, Scheme, Share, profile};
pub use scorecard::{FURTHER_SCORES, SCORED, SCORES, Scored, overview, scorecard};
pub use shape::{UNREACHED, describe_network, hops_from};
pub use sizes::{SizeClass, by_size, size_classes};
pub use sources::{SideBySide, side_by_side};
pub use summary::{
    AGAINST, Table, across_seeds, combine_seeds, summarise, summary_header, with_seeds_combined,
};
