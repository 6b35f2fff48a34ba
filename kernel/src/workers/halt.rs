//! How the workers end when one of them fails.

use crate::{Error, Result};

/// What a worker gets in place of what it waited for, once another has failed.
pub(super) fn halted() -> Error {
    Error::failure("another worker has failed")
}

/// Every worker's result, or else the cause of the failure.
pub(super) fn results_or_cause<T>(results: Vec<Result<T>>) -> Result<Vec<T>> {
    let mut errors = results.iter().filter_map(|result| result.as_ref().err());
    match errors.find(|&error| *error != halted()) {
        Some(cause) => Err(cause.clone()),
        None => results.into_iter().collect(),
    }
}
