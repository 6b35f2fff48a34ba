//! A block partition that the ranks work out together, so that none holds the whole network.

use std::collections::HashMap;
use std::ops::Range;

use simbench_kernel::{Graph, Link, LinkId, Network, NodeId, Port, Ranks, Result, Time, hash};

use crate::partition::HALVINGS;

/// The numbers, of `count`, that are a rank's.
fn block(count: u32, rank: usize, ranks: usize) -> Range<u32> {
    let start = |rank: usize| (u64::from(count) * rank as u64).div_ceil(ranks as u64) as u32;
    start(rank)..start(rank + 1)
}

fn owner(NodeId(node): NodeId, count: u32, ranks: usize) -> usize {
    (u64::from(node) * ranks as u64 / u64::from(count)) as usize
}

/// This rank's nodes and links.
pub fn generate(network: &Network, ranks: &mut dyn Ranks) -> Result<Graph> {
    let topology = network.topology();
    let (rank, rank_count) = ranks.place();
    let owner = |node| owner(node, topology.nodes(), rank_count).min(rank_count - 1);
    // Each rank draws a block of the links, and tells those that have their ends.
    let drawn = block(topology.links(), rank, rank_count);
    let links = ranks.scatter(
        drawn.flat_map(|link| topology.wire(LinkId(link)).ends.map(|end| (owner(end), link))),
    )?;
    let nodes = block(topology.nodes(), rank, rank_count).map(NodeId).collect();
    let graph = Graph::of_share(network, nodes, in_order(links, LinkId), owner, ranks)?;
    match shortest_to_cut(&graph, ranks)? {
        Some(bound) => keep_pieces_whole(network, graph, &|link| link.least_delay < bound, ranks),
        None => Ok(graph),
    }
}

fn in_order<T>(mut numbers: Vec<u32>, wrap: fn(u32) -> T) -> Vec<T> {
    numbers.sort_unstable();
    numbers.dedup();
    numbers.into_iter().map(wrap).collect()
}

/// An eighth of the median delay above zero, as for every partition; `None` if no link is shorter.
fn shortest_to_cut(graph: &Graph, ranks: &mut dyn Ranks) -> Result<Option<Time>> {
    let delays = || {
        graph
            .links()
            .filter(|link| graph.position(link.ends[0]).is_some())
            .map(|link| link.least_delay.0)
    };
    // The ranks have no minimum, but the least number has the greatest complement.
    let least = !ranks.max(!delays().min().unwrap_or(u64::MAX))?;
    let mut low = 0;
    let mut high = ranks.max(delays().max().unwrap_or(0))?;
    if least >= (high >> HALVINGS).max(1) {
        return Ok(None);
    }
    let mut count_up_to =
        |most| ranks.sum(delays().filter(|delay| (1..=most).contains(delay)).count() as u64);
    let half = count_up_to(high)? / 2;
    // No rank has all the delays, so they find the median by bisection.
    while low < high {
        let middle = low.midpoint(high);
        if count_up_to(middle)? > half {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    let bound = (high >> HALVINGS).max(1);
    Ok((least < bound).then_some(Time(bound)))
}

/// Moves each piece that short links hold together to one of the ranks that have a part of it.
fn keep_pieces_whole(
    network: &Network,
    graph: Graph,
    is_short: &dyn Fn(&Link) -> bool,
    ranks: &mut dyn Ranks,
) -> Result<Graph> {
    let pieces = graph.components(is_short);
    let (rank, _) = ranks.place();
    let rank = rank as u64;
    let piece = |node| graph.position(node).map_or(0, |at| pieces[at] as usize);
    let ports = || {
        graph.nodes().flat_map(|node| {
            (0..).map(Port).zip(graph.edges(node)).map(move |(port, edge)| (node, port, edge))
        })
    };
    let cut: Vec<_> = ports()
        .filter(|(.., edge)| graph.position(edge.peer).is_none() && is_short(graph.link(edge.link)))
        .collect();
    // Each part draws a lot, with its rank in the low bits, and the lowest lot wins the piece.
    let mut lots: Vec<u64> =
        (0..pieces.len() as u64).map(|piece| hash([rank, piece]) << 32 | rank).collect();
    // Lots spread over the short links that are cut, until no rank learns of a lower one.
    loop {
        let offers = cut.iter().map(|&(node, port, _)| (node, port, lots[piece(node)]));
        let mut changes = 0;
        for (node, _, lot) in graph.post(ranks, offers)? {
            changes += u64::from(lot < lots[piece(node)]);
            lots[piece(node)] = lots[piece(node)].min(lot);
        }
        if ranks.sum(changes)? == 0 {
            break;
        }
    }

    // Each node goes to its winner, with its links and the new owners of their far ends.
    let winner = |node| lots[piece(node)] as u32;
    let nodes = ranks.scatter(graph.nodes().map(|node| (winner(node) as usize, node.0)))?;
    let neighbours =
        graph.post(ranks, ports().map(|(node, port, _)| (node, port, winner(node).into())))?;
    let edges = ranks.scatter(neighbours.into_iter().map(|(node, port, theirs)| {
        let edge = graph.edges(node)[port.index()];
        (winner(node) as usize, [edge.link.0, edge.peer.0, theirs as u32])
    }))?;
    let owners: HashMap<u32, u32> = edges.iter().map(|&[_, peer, owner]| (peer, owner)).collect();
    let links = in_order(edges.into_iter().map(|[link, ..]| link).collect(), LinkId);
    Graph::of_share(network, in_order(nodes, NodeId), links, |node| owners[&node.0] as usize, ranks)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_tile_billions_of_nodes_over_ten_thousand_ranks() {
        for (count, ranks) in [(u32::MAX, 65_536), (1_000_000_007, 10_000), (3, 7)] {
            let mut next = 0;
            for rank in 0..ranks {
                let own = block(count, rank, ranks);
                assert!(own.start == next && own.len().abs_diff(count as usize / ranks) <= 1);
                let ends = [own.clone().next(), own.clone().next_back()];
                assert!(
                    ends.into_iter()
                        .flatten()
                        .all(|node| owner(NodeId(node), count, ranks) == rank)
                );
                next = own.end;
            }
            assert_eq!(next, count);
        }
    }
}
