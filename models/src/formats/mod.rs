//! Readers of users' files.

mod attributed;
mod brite;
mod caida;
pub mod cdf;
mod cells;
pub mod change_list;
mod connection_matrix;
mod detect;
mod directions;
mod dot;
mod edge_list;
mod entry;
pub mod flow_list;
mod flow_row;
mod foreign;
#[cfg(test)]
mod fuzz;
mod geography;
mod gml;
mod graphml;
mod hpcc;
mod htsim;
mod inet;
mod line;
mod link_list;
mod link_table;
mod link_values;
mod metis;
#[cfg(test)]
mod mutation;
mod netbench;
mod node_link;
mod python_dict;
mod repetita;
mod rocketfuel;
mod sndlib;
mod table;
#[cfg(test)]
mod tests;
mod values;

use html_escape::decode_html_entities;
use simbench_kernel::{Notes, Result, TextFile};

use attributed::Tree;
use link_list::LinkList;

pub use cells::with_decimal_point;
pub use flow_row::{Columns, Listed};
pub use geography::PS_PER_KM;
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
    "dot",
    "htsim",
    "caida",
    "sndlib",
    "netbench",
    "repetita",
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
    if ["gml", "graphml", "json", "dot"].contains(&format) {
        file.check_size(MOST_BYTES_OF_A_TREE, "GML, GraphML, JSON and DOT")?;
    } else {
        cells::check_comments(file)?;
    }
    let markup = |root| Tree { file, root, unescape: decode_html_entities, may_count_nodes: false };
    match format {
        "gml" => markup(gml::parse(file)?).read(options, notes),
        "graphml" => markup(graphml::parse(file)?).read(options, notes),
        "dot" => Tree { unescape: dot::unescape, ..markup(dot::parse(file)?) }.read(options, notes),
        "json" => {
            let plain = node_link::with_plain_numbers(file)?;
            let file = plain.as_ref().unwrap_or(file);
            let root = node_link::parse(file)?;
            Tree { file, root, unescape: node_link::unescape, may_count_nodes: true }
                .read(options, notes)
        }
        "htsim" => htsim::read(file, options, notes),
        "caida" => caida::read(file, options, notes),
        "sndlib" => sndlib::read(file, options, notes),
        "netbench" => netbench::read(file, options, notes),
        "repetita" => repetita::read(file, options, notes),
        "csv" => link_table::read(file, options, notes),
        "inet" => inet::read(file, options, notes),
        "rocketfuel-weights" => rocketfuel::read(file, rocketfuel::Column::Weights, options, notes),
        "rocketfuel-latencies" => {
            rocketfuel::read(file, rocketfuel::Column::Latencies, options, notes)
        }
        "brite" => brite::read(file, options, notes),
        "hpcc" => hpcc::read(file, options, notes),
        "metis" => metis::read(file, options, notes),
        _ => edge_list::read(file, options, notes),
    }
}
