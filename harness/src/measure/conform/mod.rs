//! Tests whether a backend follows the rules of a simulation.

mod judge;
pub mod suite;
mod trial;

pub use judge::{Conformance, Judge};
pub use suite::{Grade, suite};
pub use trial::Trial;
