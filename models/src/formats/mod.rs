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
mod link_table;
mod listed;
mod metis;
mod node_link;
mod rocketfuel;
pub mod table;
mod values;

use html_escape::decode_html_entities;
use simbench_kernel::{Notes, Result, TextFile};

pub use attributed::PS_PER_KM;
use listed::Listed;
pub use values::Reading;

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
pub fn read(file: &TextFile, format: &str, reading: &Reading, notes: &mut Notes) -> Result<Listed> {
    let format = if format == "auto" { detect::detect(file, reading, notes)? } else { format };
    if ["gml", "graphml", "json"].contains(&format) {
        file.check_size(MOST_BYTES_OF_A_TREE, "GML, GraphML and JSON")?;
    }
    let from_markup =
        |root, notes| attributed::read(file, &root, decode_html_entities, reading, notes);
    match format {
        "gml" => from_markup(gml::parse(file)?, notes),
        "graphml" => from_markup(graphml::parse(file)?, notes),
        "json" => {
            attributed::read(file, &node_link::parse(file)?, node_link::unescape, reading, notes)
        }
        "csv" => link_table::read(file, reading, notes),
        "inet" => inet::read(file, reading, notes),
        "rocketfuel-weights" => rocketfuel::read(file, false, notes),
        "rocketfuel-latencies" => rocketfuel::read(file, true, notes),
        "brite" => brite::read(file, notes),
        "hpcc" => hpcc::read(file, notes),
        "metis" => metis::read(file, reading, notes),
        _ => edge_list::read(file, reading, notes),
    }
}

/// The trimmed lines that are neither empty nor comments.
pub fn content_lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['#', '%']))
}

#[cfg(test)]
mod properties;
#[cfg(test)]
mod tests;
