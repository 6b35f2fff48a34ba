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
        Ok("brite")
    } else if link_table::has_header(file) {
        Ok("csv")
    } else if let Some(format) =
        foreign::check(file, first).and_then(|()| with_counts(file, first, options))?
    {
        Ok(format)
    } else if rocketfuel::looks_like(file) && !options.explains_weights() {
        let name = file.name().rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
        let (what, format) = match (name.contains("weight"), name.contains("latenc")) {
            (true, false) => ("routing weights", "rocketfuel-weights"),
            (false, true) => ("latencies in milliseconds", "rocketfuel-latencies"),
            _ => return Err(either(first, "rocketfuel-weights", "rocketfuel-latencies")),
        };
        notes.add(format!("{}: by its name, its third column has {what}", file.name()));
        Ok(format)
    } else {
        foreign::check_not_adjacency(file)?;
        edge_list::check_plausible(file).map(|()| "edge-list")
    }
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
    let is_even = rest.clone().all(|line| line.wholes().is_none_or(|count| count == width));
    let as_metis = metis::read(file, &ReadOptions::default(), &mut Notes::default());
    match as_metis.is_ok_and(|graph| graph.links() > 0) {
        true if is_even && (width == 2 || options.explains_weights()) => {
            Err(either(first, "metis", "edge-list"))
        }
        true => Ok(Some("metis")),
        // Lines of several lengths are no edge list, and the METIS reader will say what is wrong.
        false
            if rest
                .clone()
                .take(2)
                .filter(|line| line.wholes().is_some_and(|count| count != width))
                .count()
                == 2 =>
        {
            foreign::check_not_adjacency(file)?;
            Ok(Some("metis"))
        }
        false if width == 2 && counts_the_rest(first, rest) => Err(first
            .error("this line could be a link, or the numbers of nodes and links")
            .help("start it with `#`, or set format = \"edge-list\"")),
        false => Ok(None),
    }
}

fn counts_the_rest<'a>(first: Line, rest: impl Iterator<Item = Line<'a>> + Clone) -> bool {
    let [nodes, links] =
        [0, 1].map(|at| first.words().nth(at).and_then(|word| word.parse::<u64>().ok()));
    let highest = || {
        rest.clone()
            .flat_map(|line| line.words().take(2))
            .filter_map(|word| word.parse::<u64>().ok())
            .max()
    };
    links == Some(rest.clone().count() as u64)
        && nodes.zip(highest()).is_some_and(|(nodes, highest)| {
            nodes.checked_sub(highest).is_some_and(|spare| spare < 2)
        })
}
