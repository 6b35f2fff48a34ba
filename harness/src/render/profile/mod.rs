//! The report of `simbench profile`.

mod figures;
mod files;
mod parts;
mod sentences;

pub use files::{profile_for_terminal, write_profile};
