//! One HTML page that needs no other file: the findings, and then each experiment.

pub mod html;
mod opening;
mod provenance;
mod report;
mod section;

pub use report::page;
pub use section::Section;
