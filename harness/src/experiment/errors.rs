//! Collects the errors of an experiment file.

use simbench_kernel::Error;

/// The errors found so far. They are reported together, each once.
#[derive(Default)]
pub struct Errors(pub Vec<Error>);

impl Errors {
    pub const MOST_SHOWN: usize = 20;

    pub fn add(&mut self, error: Error) {
        if self.0.len() < Self::MOST_SHOWN && !self.0.contains(&error) {
            self.0.push(error);
        }
    }

    pub fn keep<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| self.add(error)).ok()
    }
}
