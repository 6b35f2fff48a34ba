//! An experiment's tables: CSV and Parquet for programs, and Markdown, LaTeX and text for people.

mod columnar;
mod files;
mod footnotes;
mod latex;
pub mod markdown;
mod pivot;
mod projection;
pub mod summary;
pub mod terminal;
mod view;

pub use files::{File, files};
pub use pivot::PivotTable;
pub use projection::projection_for_terminal;
pub use view::{Column, View};
