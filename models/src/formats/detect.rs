//! Tells a topology's format from its content, or refuses if the content fits two.

use simbench_kernel::{Error, Notes, Result, TextFile, Topology};

use super::line::{Line, lines};
use super::values::ReadOptions;
use super::{
    caida, dot, edge_list, foreign, gml, graphml, hpcc, htsim, link_table, metis, netbench,
    repetita, rocketfuel, sndlib,
};

pub fn detect(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<&'static str> {
    let first = Line::header(file, &mut lines(file))?;
    type Test = fn(&TextFile) -> bool;
    let tests: [(&str, Test); 10] = [
        ("graphml", |file| graphml::looks_like(file.text())),
        ("json", |file| file.text().trim_start().starts_with('{')),
        ("dot", |file| dot::looks_like(file.text())),
        ("gml", |file| gml::looks_like(file.text())),
        ("sndlib", sndlib::looks_like),
        ("repetita", repetita::looks_like),
        ("htsim", htsim::looks_like),
        ("netbench", netbench::looks_like),
        ("caida", caida::looks_like),
        ("hpcc", hpcc::looks_like),
    ];
    if let Some((format, _)) = tests.into_iter().find(|(_, looks_like)| looks_like(file)) {
        return Ok(format);
    }
    if first.text.get(..9).is_some_and(|start| start.eq_ignore_ascii_case("topology:")) {
        return Ok("brite");
    }
    if link_table::has_header(file) {
        return Ok("csv");
    }
    foreign::check(file, first)?;
    if let Some(format) = with_counts(file, first, options)? {
        return Ok(format);
    }
    if rocketfuel::looks_like(file) && !options.explains_weights() {
        return rocketfuel_by_name(file, first, notes);
    }
    foreign::check_not_adjacency(file)?;
    edge_list::check_plausible(file)?;
    Ok("edge-list")
}

/// Rocketfuel's two kinds of file look alike.
fn rocketfuel_by_name(file: &TextFile, first: Line, notes: &mut Notes) -> Result<&'static str> {
    let name = file.name().rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
    let has_weights = name.contains("weight");
    if has_weights == name.contains("latenc") {
        return Err(either(first, "rocketfuel-weights", "rocketfuel-latencies"));
    }
    let what = if has_weights { "routing weights" } else { "latencies in milliseconds" };
    notes.add(format!("{}: by its name, its third column has {what}", file.name()));
    Ok(if has_weights { "rocketfuel-weights" } else { "rocketfuel-latencies" })
}

fn either(first: Line, one: &str, other: &str) -> Error {
    first
        .error(format!("this file could be `{one}` or `{other}`"))
        .help("set `format` to one of them")
}

/// The formats that begin with a line of counts, which can also look like a link.
fn with_counts(
    file: &TextFile,
    first: Line,
    options: &ReadOptions,
) -> Result<Option<&'static str>> {
    let Some(width @ 2..=4) = first.wholes() else { return Ok(None) };
    let rest = lines(file).skip(1);
    let second = lines(file).nth(1);
    // METIS counts from 1, so none of its lines has a 0 here unless it has weights.
    if width == 2
        && second.is_some_and(|line| line.wholes() == Some(3) && line.words().next() == Some("0"))
    {
        return Ok(Some("inet"));
    }
    let has_another_width = |line: &Line| line.wholes().is_some_and(|count| count != width);
    let as_metis = metis::read(file, &ReadOptions::default(), &mut Notes::default());
    if as_metis.is_ok_and(|graph| graph.links() > 0) {
        let is_even = !rest.clone().any(|line| has_another_width(&line));
        if is_even && (width == 2 || options.explains_weights()) {
            return Err(either(first, "metis", "edge-list"));
        }
        return Ok(Some("metis"));
    }
    // Lines of several lengths are no edge list, and the METIS reader will say what is wrong.
    if rest.clone().take(2).filter(has_another_width).count() == 2 {
        foreign::check_not_adjacency(file)?;
        return Ok(Some("metis"));
    }
    if width == 2 && counts_the_rest(first, rest) {
        return Err(first
            .error("this line could be a link, or the numbers of nodes and links")
            .help("start it with `#`, or set format = \"edge-list\""));
    }
    Ok(None)
}

/// Whether the two numbers of the `first` line are those of the nodes and links in the `rest`.
fn counts_the_rest<'a>(first: Line, rest: impl Iterator<Item = Line<'a>> + Clone) -> bool {
    let number = |word: &str| word.parse::<u64>().ok();
    let counts: Vec<u64> = first.words().filter_map(number).collect();
    let [nodes, links] = counts[..] else { return false };
    if links != rest.clone().count() as u64 {
        return false;
    }
    let highest = rest.flat_map(|line| line.words().take(2)).filter_map(number).max();
    // Nodes are numbered from 0 or from 1.
    highest.is_some_and(|highest| highest == nodes || Some(highest) == nodes.checked_sub(1))
}
