//! A picture of a small network. Hosts are circles and switches are squares.

use std::fmt::Write;

use simbench_kernel::{Error, Graph, Result, Stream, Topology};

use super::figures::font_face;
use super::markup::escape;
use crate::analysis::{UNREACHED, hops_from};

const MOST_NODES: usize = 1000;
const MOST_LINKS: usize = 20_000;
const MOST_LABELS: usize = 150;

pub fn svg(topology: &dyn Topology, graph: &Graph) -> Result<String> {
    let nodes = graph.node_count();
    let links = graph.links().len();
    if nodes > MOST_NODES || links > MOST_LINKS {
        return Err(Error::input(format!(
            "a picture takes up to {MOST_NODES} nodes and {MOST_LINKS} links, and this network has {nodes} and {links}"
        ))
        .help("export it as .graphml or .dot, for a drawing tool"));
    }
    let side = (90.0 * (nodes as f64).sqrt()).clamp(200.0, 1400.0);
    let mut places = layout(graph);
    let [width, height] = fit(&mut places, side);
    let at = |node: usize| places[node];

    let mut body = String::from("<g stroke=\"#999\">\n");
    for link in graph.links() {
        let [[x1, y1], [x2, y2]] = link.ends.map(|node| at(node.index()));
        _ = writeln!(body, r#"<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}"/>"#);
    }
    body += "</g>\n";
    for node in graph.nodes() {
        let [x, y] = at(node.index());
        let name = escape(&topology.name(node));
        _ = if topology.is_host(node) {
            writeln!(
                body,
                r##"<circle cx="{x}" cy="{y}" r="4" fill="#0072b2"><title>{name}</title></circle>"##
            )
        } else {
            let x = x - 5.0;
            let y = y - 5.0;
            writeln!(
                body,
                r##"<rect x="{x}" y="{y}" width="10" height="10" fill="#d55e00"><title>{name}</title></rect>"##
            )
        };
        if nodes <= MOST_LABELS {
            _ = writeln!(body, r#"<text x="{x}" y="{}">{name}</text>"#, y - 8.0);
        }
    }
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"DejaVu Sans, sans-serif\" font-size=\"10\" \
         text-anchor=\"middle\">\n<style>{}</style>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n",
        font_face(&body.chars().collect())
    ))
}

/// Moves and scales the places so that their longer extent is `side`. Returns the picture's size.
fn fit(places: &mut [[f64; 2]], side: f64) -> [f64; 2] {
    const MARGIN: f64 = 60.0;
    let mut least = [f64::MAX; 2];
    let mut most = [f64::MIN; 2];
    for place in &*places {
        for axis in 0..2 {
            least[axis] = least[axis].min(place[axis]);
            most[axis] = most[axis].max(place[axis]);
        }
    }
    let width = most[0] - least[0];
    let height = most[1] - least[1];
    let scale = side / width.max(height).max(1e-9);
    for place in places {
        for axis in 0..2 {
            place[axis] = (MARGIN + (place[axis] - least[axis]) * scale).round();
        }
    }
    [width, height].map(|extent| (2.0 * MARGIN + extent * scale).round())
}

struct NodePair {
    a: usize,
    b: usize,
    hops: u32,
}

/// Places whose distances follow the hops, by stochastic gradient descent on the stress (Zheng,
/// Pawar and Goodman, 2018).
fn layout(graph: &Graph) -> Vec<[f64; 2]> {
    const PASSES: i32 = 25;
    let mut pairs = Vec::new();
    for from in graph.nodes() {
        let (hops, _) = hops_from(graph, from);
        pairs.extend((0..from.index()).map(|b| NodePair { a: from.index(), b, hops: hops[b] }));
    }
    let farthest =
        pairs.iter().map(|pair| pair.hops).filter(|&hops| hops != UNREACHED).max().unwrap_or(1);
    // The distance between nodes that have no path.
    let apart = farthest * 2 / 3 + 2;
    let first_step = f64::from(farthest.max(apart)).powi(2);
    let mut random = Stream::new(0, "layout", 0);
    let mut places: Vec<_> = graph.nodes().map(|_| [random.uniform(), random.uniform()]).collect();
    for pass in 0..PASSES {
        // The steps shrink evenly on a logarithmic scale, and each pass takes the pairs in a new order.
        let step = first_step * (0.05 / first_step).powf(f64::from(pass) / f64::from(PASSES - 1));
        for at in (1..pairs.len()).rev() {
            pairs.swap(at, random.below(at as u64 + 1) as usize);
        }
        for &NodePair { a, b, hops } in &pairs {
            let wanted = f64::from(if hops == UNREACHED { apart } else { hops });
            let gap = [places[a][0] - places[b][0], places[a][1] - places[b][1]];
            let length = gap[0].hypot(gap[1]).max(1e-9);
            let pull = (step / wanted.powi(2)).min(1.0) * (length - wanted) / (2.0 * length);
            for axis in 0..2 {
                places[a][axis] -= pull * gap[axis];
                places[b][axis] += pull * gap[axis];
            }
        }
    }
    places
}
