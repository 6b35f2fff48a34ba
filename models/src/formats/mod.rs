//! Readers of users' files.

mod attributed;
mod brite;
pub mod cdf;
mod detect;
mod edge_list;
mod gml;
mod graphml;
mod hpcc;
mod inet;
mod line;
mod link_list;
mod link_table;
mod metis;
mod node_link;
#[cfg(test)]
mod properties;
mod rocketfuel;
mod table;
#[cfg(test)]
mod tests;
mod values;

use html_escape::decode_html_entities;
use simbench_kernel::{Notes, Result, TextFile};

pub use attributed::PS_PER_KM;
use link_list::LinkList;
pub use table::Table;
pub use values::ReadOptions;

/// The values of the `format` parameter.
pub const NAMES: &[&str] = &[
    "auto",
    "csv",
    "edge-list",
    "snap",
    "orbis",
    "gml",
    "graphml",
    "json",
    "inet",
    "rocketfuel-weights",
    "rocketfuel-latencies",
    "brite",
    "hpcc",
    "metis",
];

/// These formats are held as a tree while they are read, at ten times their size.
const MOST_BYTES_OF_A_TREE: usize = 500_000_000;

/// Reads a topology in one of the formats of [`NAMES`].
pub fn read(
    file: &TextFile,
    format: &str,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<LinkList> {
    let format = if format == "auto" { detect::detect(file, options, notes)? } else { format };
    if ["gml", "graphml", "json"].contains(&format) {
        file.check_size(MOST_BYTES_OF_A_TREE, "GML, GraphML and JSON")?;
    }
    let from_markup =
        |root, notes| attributed::read(file, &root, decode_html_entities, options, notes);
    match format {
        "gml" => from_markup(gml::parse(file)?, notes),
        "graphml" => from_markup(graphml::parse(file)?, notes),
        "json" => {
            attributed::read(file, &node_link::parse(file)?, node_link::unescape, options, notes)
        }
        "csv" => link_table::read(file, options, notes),
        "inet" => inet::read(file, options, notes),
        "rocketfuel-weights" => rocketfuel::read(file, false, notes),
        "rocketfuel-latencies" => rocketfuel::read(file, true, notes),
        "brite" => brite::read(file, notes),
        "hpcc" => hpcc::read(file, notes),
        "metis" => metis::read(file, options, notes),
        _ => edge_list::read(file, options, notes),
    }
}
