//! The most nodes and links that a generated network can have.

use simbench_kernel::{Error, Param, Result};

/// Checks that so many nodes or links can be numbered. `None` is more than could be counted.
pub fn check_count(count: Option<u64>, culprit: &Param) -> Result<u32> {
    let count = count.and_then(|count| u32::try_from(count).ok()).filter(|&count| count < u32::MAX);
    count.ok_or_else(|| {
        Error::input("this network would have 2^32 nodes or links, or more").blame(culprit)
    })
}
