//! A network in the formats of other tools.

use std::fs::File;
use std::io;
use std::io::{BufWriter, Write};
use std::path::Path;

use simbench_kernel::{Error, Graph, NodeId, Notes, Result, Topology, cannot_write};

use super::markup::{escape, printable};
use super::picture;
use crate::base::CsvFile;

type Writer = fn(&Path, &dyn Topology, &Graph, &mut Notes) -> Result<()>;

/// The writer that the file's extension names.
pub fn network_writer(path: &Path) -> Result<Writer> {
    Ok(match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
        "csv" => csv,
        "graphml" => |path, topology, graph, _| write(path, |out| graphml(out, topology, graph)),
        "dot" | "gv" => |path, topology, graph, _| write(path, |out| dot(out, topology, graph)),
        "graph" | "metis" | "mgraph" => {
            |path, _, graph, notes| write(path, |out| metis(out, graph, notes))
        }
        "svg" => |path, topology, graph, _| {
            std::fs::write(path, picture::svg(topology, graph)?).map_err(cannot_write(path))
        },
        _ => {
            return Err(Error::input(format!("cannot tell the format of {}", path.display()))
                .help("give a name that ends in .csv, .graphml, .dot, .graph (METIS) or .svg"));
        }
    })
}

fn write(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(File::create(path).map_err(cannot_write(path))?);
    content(&mut out).and_then(|()| out.flush()).map_err(cannot_write(path))
}

fn role(topology: &dyn Topology, node: NodeId) -> &'static str {
    if topology.is_host(node) { "host" } else { "switch" }
}

fn csv(path: &Path, topology: &dyn Topology, graph: &Graph, notes: &mut Notes) -> Result<()> {
    let mut file = CsvFile::create(path, &["a", "b", "bandwidth_bps", "delay_ps"])?;
    // A list in which every link also stands reversed would be read back as half as many.
    let is_doubled = graph.links().all(|link| {
        let [from, to] = link.ends;
        graph.edges(from).iter().any(|edge| graph.link(edge.link).ends == [to, from])
    });
    for link in graph.links() {
        let mut ends = link.ends;
        if is_doubled {
            ends.sort();
        }
        let [a, b] = ends.map(|node| topology.name(node));
        file.write(&[
            a,
            b,
            link.bandwidth.bps().to_string().into(),
            link.delay.0.to_string().into(),
        ])?;
    }
    if let isolated @ 1.. = graph.nodes().filter(|&node| graph.edges(node).is_empty()).count() {
        notes.add(format!(
            "{} lists links, and so lacks the nodes that have none ({isolated})",
            path.display()
        ));
    }
    if !graph.nodes().all(|node| topology.is_host(node)) {
        notes.add("CSV does not tell hosts from switches; GraphML does");
    }
    file.flush()
}

fn graphml(out: &mut dyn Write, topology: &dyn Topology, graph: &Graph) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    for (key, owner, kind) in [
        ("hosts_forward", "graph", "boolean"),
        ("role", "node", "string"),
        ("bandwidth_bps", "edge", "long"),
        ("delay_ps", "edge", "long"),
    ] {
        writeln!(out, r#"  <key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>"#)?;
    }
    writeln!(out, r#"  <graph edgedefault="undirected">"#)?;
    writeln!(out, r#"    <data key="hosts_forward">{}</data>"#, topology.hosts_forward())?;
    let id = |node| escape(&topology.name(node));
    for node in graph.nodes() {
        writeln!(
            out,
            r#"    <node id="{}"><data key="role">{}</data></node>"#,
            id(node),
            role(topology, node)
        )?;
    }
    for link in graph.links() {
        let [a, b] = link.ends.map(id);
        let bps = link.bandwidth.bps();
        let ps = link.delay.0;
        write!(
            out,
            r#"    <edge source="{a}" target="{b}"><data key="bandwidth_bps">{bps}</data>"#
        )?;
        writeln!(out, r#"<data key="delay_ps">{ps}</data></edge>"#)?;
    }
    writeln!(out, "  </graph>\n</graphml>")
}

fn dot(out: &mut dyn Write, topology: &dyn Topology, graph: &Graph) -> io::Result<()> {
    writeln!(out, "graph network {{\n  hosts_forward={};", topology.hosts_forward())?;
    for node in graph.nodes() {
        // Graphviz reads entities and backslashes in a label.
        let label = printable(&topology.name(node))
            .replace('\\', r"\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;");
        let shape = if topology.is_host(node) { "ellipse" } else { "box" };
        writeln!(
            out,
            "  {} [label=\"{label}\", role={}, shape={shape}];",
            node.0,
            role(topology, node)
        )?;
    }
    for link in graph.links() {
        let [a, b] = link.ends.map(|node| node.0);
        let bps = link.bandwidth.bps();
        let ps = link.delay.0;
        writeln!(out, "  {a} -- {b} [bandwidth_bps={bps}, delay_ps={ps}];")?;
    }
    writeln!(out, "}}")
}

fn metis(out: &mut dyn Write, graph: &Graph, notes: &mut Notes) -> io::Result<()> {
    let neighbours = |node| {
        let mut peers: Vec<u64> =
            graph.edges(node).iter().map(|edge| u64::from(edge.peer.0) + 1).collect();
        peers.sort_unstable();
        peers.dedup();
        peers
    };
    let pairs = graph.nodes().map(|node| neighbours(node).len()).sum::<usize>() / 2;
    notes.add("METIS numbers the nodes from 1, and has no names, roles, rates or delays");
    if let merged @ 1.. = graph.links().len() - pairs {
        notes.add(format!("METIS has no parallel links, so {merged} were left out"));
    }
    // Without the third number, a ring would also be an edge list.
    writeln!(out, "{} {pairs} 000", graph.node_count())?;
    let line = |node| neighbours(node).iter().map(u64::to_string).collect::<Vec<_>>().join(" ");
    for node in graph.nodes() {
        writeln!(out, "{}", line(node))?;
    }
    Ok(())
}
