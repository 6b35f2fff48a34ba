//! Who hands which nodes to whom when the load has shifted.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use simbench_kernel::{Graph, NodeId};

use super::places::Places;

/// A difference in load of less than this share is not worth a hand-over.
const TOLERANCE: f64 = 0.08;

/// For each worker, the one that it should hand a share of its load to. The busiest gives to the
/// least busy, the second to the second, and so on.
pub fn transfers(loads: &[f64]) -> Vec<Option<(usize, f64)>> {
    let (mut order, mut transfers): (Vec<usize>, _) =
        ((0..loads.len()).collect(), vec![None; loads.len()]);
    order.sort_by(|&a, &b| loads[a].total_cmp(&loads[b]));
    for (&light, &heavy) in order.iter().zip(order.iter().rev()) {
        let excess = 1.0 - loads[light] / loads[heavy];
        if excess > TOLERANCE {
            transfers[heavy] = Some((light, excess / 2.0));
        }
    }
    transfers
}

/// Members with about a `share` of all `loads`, whose leaving for worker `to` cuts few links.
/// The nodes that have one label in `pieces` stay together.
pub fn choose(
    (graph, places, pieces): (&Graph, &Places, &[u32]),
    (members, loads): (&[NodeId], &[u64]),
    (to, share): (usize, f64),
) -> Vec<NodeId> {
    let mut order: Vec<usize> = (0..members.len()).collect();
    order.sort_by_key(|&member| pieces[members[member].index()]);
    let own: Vec<&[usize]> =
        order.chunk_by(|&a, &b| pieces[members[a].index()] == pieces[members[b].index()]).collect();
    let mut piece_of = vec![0; members.len()];
    own.iter()
        .enumerate()
        .for_each(|(piece, all)| all.iter().for_each(|&member| piece_of[member] = piece));
    // Each link that leaves a piece: the far end's worker, and its piece if that is here too.
    let links = |piece: usize| {
        let (from, piece_of) = (places.owner(members[own[piece][0]]), &piece_of);
        let ends = own[piece]
            .iter()
            .flat_map(|&member| graph.edges(members[member]))
            .map(|edge| places.of(edge.peer));
        let ends = ends.map(move |[worker, member]| {
            (worker as usize, (worker as usize == from).then(|| piece_of[member as usize]))
        });
        ends.filter(move |end| end.1 != Some(piece))
    };
    let gain = |piece| {
        links(piece)
            .map(|(worker, other)| i64::from(worker == to) - i64::from(other.is_some()))
            .sum()
    };
    let mut gains: Vec<Option<i64>> = (0..own.len()).map(|piece| Some(gain(piece))).collect();
    let mut best: BinaryHeap<_> = gains.iter().copied().zip((0..).map(Reverse)).collect();
    let wanted = loads.iter().sum::<u64>() as f64 * share;
    let (mut left, mut chosen, mut with_load) = (wanted, Vec::new(), 0);
    while left > wanted / 8.0
        && let Some((gain, Reverse(piece))) = best.pop()
    {
        let load = own[piece].iter().map(|&member| loads[member]).sum::<u64>() as f64;
        if gains[piece].take_if(|latest| Some(*latest) == gain).is_none() || load > 1.5 * left {
            continue;
        }
        left -= load;
        chosen.extend(own[piece].iter().map(|&member| members[member]));
        with_load = if load > 0.0 { chosen.len() } else { with_load };
        for other in links(piece).filter_map(|link| link.1) {
            if let Some(gain) = &mut gains[other] {
                *gain += 2;
                best.push((Some(*gain), Reverse(other)));
            }
        }
    }
    chosen.truncate(with_load);
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_busiest_gives_half_of_the_difference_to_the_least_busy() {
        assert_eq!(transfers(&[4.0, 0.0, 8.0, 3.9]), [None, None, Some((1, 0.5)), None]);
        assert_eq!(transfers(&[0.0, 0.0]), [None, None]);
    }
}
