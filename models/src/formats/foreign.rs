//! Files that people take for topologies, and that cannot be read as one.

use std::collections::HashSet;

use simbench_kernel::{Result, TextFile};

use super::line::{Line, lines};

const CONVERT: &str = "convert it to GraphML or CSV";

/// Refuses such a file by the name of its format.
pub fn check(file: &TextFile, first: Line) -> Result<()> {
    let opening: String = first.text.chars().take(200).flat_map(char::to_lowercase).collect();
    let starts = |words: &[&str]| words.iter().any(|word| opening.starts_with(word));
    let has = |start: &str| lines(file).take(30).any(|line| line.text.starts_with(start));
    let root = |name: &str| {
        opening.starts_with('<')
            && file.text()[..file.text().floor_char_boundary(2000)].contains(name)
    };
    let (name, help) = match () {
        _ if first.words().nth(1).is_some_and(|word| word.starts_with('@'))
            && first.text.contains("->") =>
        {
            ("a Rocketfuel map (.cch)", "use the map's weights.intra or latencies.intra")
        }
        _ if starts(&["*vertices", "*network"]) => ("a Pajek file", CONVERT),
        _ if file.text().starts_with("%%MatrixMarket") => {
            ("a Matrix Market file", "remove its first lines to make it an edge list")
        }
        _ if root("<gexf") => ("GEXF", CONVERT),
        _ if root("sndlib") => ("SNDlib's XML", "use the native format"),
        _ if starts(&["<"]) => ("XML other than GraphML", CONVERT),
        _ if starts(&["["]) => ("a JSON list or a file of settings", CONVERT),
        _ if starts(&["---"]) => ("YAML", CONVERT),
        _ if starts(&["leda.graph"]) => ("a LEDA graph", CONVERT),
        _ if starts(&["nodedef>"]) => ("GDF", CONVERT),
        _ if starts(&["(tlp"]) => ("a Tulip graph", CONVERT),
        _ if starts(&["dl n"]) => ("UCINET's DL", CONVERT),
        _ if has("p sp ") || has("p edge ") || has("p max ") => ("a DIMACS graph", CONVERT),
        _ if starts(&["link l", "node n"]) && opening.contains(':') => {
            ("one of CAIDA's ITDK files", CONVERT)
        }
        _ if has("set ns ") => ("a script for ns-2", CONVERT),
        _ if starts(&["nodes"]) && has("Connections") => {
            ("an htsim connection matrix", "give it as `flow_file`")
        }
        _ if first.wholes() == Some(1)
            && lines(file).nth(1).is_some_and(|line| line.words().count() >= 5) =>
        {
            ("a flow file of the HPCC family", "give it as `flow_file`")
        }
        _ => return Ok(()),
    };
    Err(first.error(format!("this is {name}, which cannot be read as a topology")).help(help))
}

/// networkx and SNAP start a line for each node, with any number of its neighbours after it.
pub fn check_not_adjacency(file: &TextFile) -> Result<()> {
    let Some(first) = lines(file).next() else { return Ok(()) };
    if lines(file).all(|line| line.words().count() == first.words().count()) {
        return Ok(());
    }
    let mut nodes = HashSet::new();
    let starts_differ = lines(file).all(|line| nodes.insert(line.words().next()));
    if starts_differ
        && lines(file).flat_map(|line| line.words()).all(|word| nodes.contains(&Some(word)))
    {
        let error = first.error("this is an adjacency list, which cannot be read as a topology");
        return Err(error.help("write it with networkx.write_edgelist, or as GraphML"));
    }
    Ok(())
}
