//! Readers of users' files.

mod edge_list;
mod gml;
mod graphml;
mod link_table;
mod listed;
pub mod table;
mod zoo;

use simbench_kernel::{Error, Notes, Result, TextFile};

use listed::Listed;
pub use zoo::PS_PER_KM;

/// The values of the `format` parameter.
pub const NAMES: &[&str] = &["auto", "csv", "edge-list", "snap", "gml", "graphml"];

/// Reads a topology in one of the formats of [`NAMES`].
pub fn read(file: &TextFile, format: &str, notes: &mut Notes) -> Result<Listed> {
    let format = if format == "auto" { detect(file)? } else { format };
    match format {
        "gml" => zoo::read(file, &gml::parse(file)?, notes),
        "graphml" => zoo::read(file, &graphml::parse(file)?, notes),
        "csv" => link_table::read(file, notes),
        _ => edge_list::read(file, notes),
    }
}

fn detect(file: &TextFile) -> Result<&'static str> {
    let first = content_lines(file.text()).next().unwrap_or_default();
    if graphml::looks_like(file.text()) {
        Ok("graphml")
    } else if gml::looks_like(file.text()) {
        Ok("gml")
    } else if first.starts_with(['<', '{']) {
        Err(Error::input(format!("{} is JSON or XML of a kind that cannot be read", file.name()))
            .help("give the topology as CSV, an edge list, GML or GraphML")
            .at(file.place_of(first)))
    } else if link_table::has_header(file) {
        Ok("csv")
    } else {
        Ok("edge-list")
    }
}

/// The trimmed lines that are neither empty nor comments.
pub fn content_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['#', '%']))
}

#[cfg(test)]
mod tests;
