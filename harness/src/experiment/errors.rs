//! Collects the errors of an experiment file.

use simbench_kernel::Error;

/// The errors found so far. They are reported together, each once.
#[derive(Default)]
pub struct Errors {
    pub all: Vec<Error>,
    /// The keys that were taken out because of their values, and so are not to be missed.
    pub refused_keys: Vec<String>,
}

impl Errors {
    pub const MOST_SHOWN: usize = 20;

    pub fn add(&mut self, error: Error) {
        if self.all.len() < Self::MOST_SHOWN && !self.all.contains(&error) {
            self.all.push(error);
        }
    }

    pub fn keep<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| self.add(error)).ok()
    }
}
