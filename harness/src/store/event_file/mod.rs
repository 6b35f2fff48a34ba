//! The CSV file in which any simulator can tell `simbench profile` of its events.

mod header;
mod read;
mod text;
mod write;

pub use read::EventFile;
pub use write::write_events;
