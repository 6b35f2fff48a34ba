//! Tables, figures and the page, from what `analysis` made.

mod catalogue;
mod export;
mod figures;
mod findings;
mod history;
mod labels;
mod markup;
mod page;
mod picture;
mod profile;
mod records;
mod report;
mod tables;
mod timeline;
mod trackers;

pub use catalogue::{listing, reference};
pub use export::network_writer;
pub use findings::{findings_as_junit, findings_as_markdown, findings_for_terminal};
pub use profile::{profile_for_terminal, write_profile};
pub use records::{TraceFile, write_flows, write_rounds};
pub use report::{Published, publish, publish_comparisons, summaries_for_terminal};
pub use tables::projection_for_terminal;
pub use timeline::write_timeline;
pub use trackers::{for_bencher, for_github_benchmark};
