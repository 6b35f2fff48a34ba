//! How far each node of a part may run.
//!
//! Let no node have an event before `t`. A neighbour `u` of `v` then sends nothing before its own
//! next event, or before `t` plus its shortest lookahead, when a packet could first reach it. So `v`
//! is safe up to the least, over its links, of that time plus the link's lookahead.

use simbench_kernel::{FutureEvents, NodeId, PlaceOf, Simulation, Time};

/// Looking at more neighbours than this would cost more than a longer turn saves.
const MOST_LINKS: usize = 16;

#[derive(Clone, Copy)]
struct Limits {
    /// How far beyond `t` it is safe at best.
    reach: Time,
    /// How long after the first packet from another part one can reach this node.
    margin: Time,
    /// Its places in `links`.
    links: [u32; 2],
}

pub struct Horizons {
    limits: Vec<Limits>,
    /// The members that can hold a node back from its reach, and the lookaheads to them.
    links: Vec<(u32, Time)>,
    /// The members that have links to other parts, each with its shortest lookahead within this one.
    border: Vec<(u32, Time)>,
}

impl Horizons {
    /// `assumed` gives, for another part, the lookahead on which its promises rest. Also returns each
    /// member's shortest lookahead within the part.
    pub fn new(
        simulation: &Simulation,
        (number, members): (usize, &[NodeId]),
        place: PlaceOf,
        assumed: impl Fn(usize) -> Time,
    ) -> (Self, Box<[Time]>) {
        let links_of = |node| {
            let edges = simulation.graph().edges(node).iter();
            edges.map(|edge| (place(edge.peer), simulation.least_lookahead(edge.link)))
        };
        let inner = |node| {
            links_of(node)
                .filter(|link| link.0[0] as usize == number)
                .map(|(to, ahead)| (to[1], ahead))
        };
        let least = |times: &mut dyn Iterator<Item = Time>| times.min().unwrap_or(Time::NEVER);
        let shortest: Box<[Time]> =
            members.iter().map(|&node| least(&mut inner(node).map(|link| link.1))).collect();
        let (mut all, mut own) =
            (Self { limits: Vec::new(), links: Vec::new(), border: Vec::new() }, Vec::new());
        for ((member, &node), &nearest) in (0..).zip(members).zip(&shortest) {
            own.clear();
            own.extend(inner(node));
            let mut reach = least(
                &mut own.iter().map(|&(peer, ahead)| ahead.or_never_after(shortest[peer as usize])),
            );
            if own.len() > MOST_LINKS {
                reach = reach.min(own.select_nth_unstable_by_key(MOST_LINKS, |link| link.1).1.1);
            }
            let first = all.links.len() as u32;
            all.links.extend(own.iter().filter(|link| link.1 < reach));
            let cut = links_of(node).filter(|link| link.0[0] as usize != number);
            let spare = cut
                .map(|(to, ahead)| Time(ahead.0.saturating_sub(assumed(to[0] as usize).0)))
                .min();
            all.border.extend(spare.map(|_| (member, nearest)));
            let margin = spare.unwrap_or(Time::NEVER).min(nearest);
            all.limits.push(Limits { reach, margin, links: [first, all.links.len() as u32] });
        }
        (all, shortest)
    }

    /// No member has an event before `earliest`, and nothing arrives from other parts before `safe`.
    #[inline(always)]
    pub fn of(&self, member: u32, earliest: Time, safe: Time, future: &FutureEvents) -> Time {
        let Limits { reach, margin, links: [first, end] } = self.limits[member as usize];
        let best = earliest.or_never_after(reach).min(safe.or_never_after(margin));
        let links = self.links[first as usize..end as usize].iter();
        links
            .fold(best, |best, &(peer, ahead)| best.min(future.time_of(peer).or_never_after(ahead)))
    }

    pub fn border_nodes(&self) -> usize {
        self.border.len()
    }

    /// The first time at which a node of the border could act, unless another part causes it.
    pub fn border_clock(&self, earliest: Time, future: &FutureEvents) -> Time {
        let mut clock = Time::NEVER;
        for &(member, shortest) in self.border.iter().rev() {
            clock = clock.min(future.time_of(member)).min(earliest.or_never_after(shortest));
            if clock <= earliest {
                break;
            }
        }
        clock
    }
}
