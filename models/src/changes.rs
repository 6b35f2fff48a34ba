//! The parameter `changes`.

use simbench_kernel::common::DURATION;
use simbench_kernel::{Kind, Network, Notes, Param, Params, Result, TextFile};

use crate::formats::change_list;

/// The parameter that every model takes for it.
pub const CHANGES: Param = Param::new(
    "changes",
    Kind::Path,
    "A CSV file with time, link (or a and b) and change, which is down, up or a new delay",
)
.or_words(&["none"])
.default("none");

/// Adds the changes of the file that [`CHANGES`] names, if any.
pub fn with_changes(network: Network, params: &Params, notes: &mut Notes) -> Result<Network> {
    if params.is_word(&CHANGES) {
        return Ok(network);
    }
    let file =
        TextFile::read(params.path(&CHANGES), notes).map_err(|error| error.blame(&CHANGES))?;
    let mut changes = change_list::read(&file, network.topology(), notes)?;
    let duration = params.time(&DURATION);
    let all = changes.len();
    changes.retain(|change| change.time < duration);
    if changes.len() < all {
        notes.add(format!(
            "{}: {} of {all} changes are left out, because `duration` is {duration}",
            file.name(),
            all - changes.len()
        ));
    }
    Ok(network.with_changes(changes))
}
