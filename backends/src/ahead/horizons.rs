//! How far each node of a part may run.
//!
//! Let no node have an event before `t`. A neighbour `u` of `v` then sends nothing before its own
//! next event, or before `t` plus its shortest lookahead, when a packet could first reach it. So `v`
//! is safe up to the least, over its links, of that time plus the link's lookahead.

use std::ops::Range;

use simbench_kernel::{FutureEvents, NodeId, Seat, SeatOf, Simulation, Time};

/// Looking at more neighbours than this would cost more than a longer turn saves.
const MOST_LINKS: usize = 16;

/// The nodes of one LP, and where all nodes are.
#[derive(Clone, Copy)]
pub struct Members<'a> {
    pub simulation: &'a Simulation<'a>,
    pub lp: usize,
    pub nodes: &'a [NodeId],
    pub seat_of: SeatOf<'a>,
}

/// A link as one of its ends sees it.
#[derive(Clone, Copy)]
pub struct Link {
    pub peer: Seat,
    pub lookahead: Time,
}

impl Members<'_> {
    fn links(&self, node: NodeId) -> impl Iterator<Item = Link> {
        self.simulation.graph().edges(node).iter().map(|edge| Link {
            peer: (self.seat_of)(edge.peer),
            lookahead: self.simulation.least_lookahead(edge.link),
        })
    }

    fn inner_links(&self, node: NodeId) -> impl Iterator<Item = Link> {
        self.links(node).filter(|link| link.peer.lp as usize == self.lp)
    }

    pub fn cut_links(&self, node: NodeId) -> impl Iterator<Item = Link> {
        self.links(node).filter(|link| link.peer.lp as usize != self.lp)
    }

    /// Each member's shortest lookahead within the LP.
    pub fn shortest_lookaheads(&self) -> Box<[Time]> {
        let of = |&node| self.inner_links(node).map(|link| link.lookahead).min();
        self.nodes.iter().map(|node| of(node).unwrap_or(Time::NEVER)).collect()
    }

    /// The members and their ports.
    pub fn size(&self) -> usize {
        self.nodes.iter().map(|&node| 1 + self.simulation.graph().edges(node).len()).sum()
    }
}

struct Limits {
    /// How far beyond `t` it is safe at best.
    reach: Time,
    /// How long after the first packet from another part one can reach this node.
    margin: Time,
    /// Its places in `links`.
    links: Range<u32>,
}

/// A member that has links to other parts.
struct BorderNode {
    member: u32,
    /// Its shortest lookahead within this part.
    shortest: Time,
}

#[derive(Default)]
pub struct Horizons {
    limits: Vec<Limits>,
    /// The links that can hold a node back from its reach.
    links: Vec<Link>,
    border: Vec<BorderNode>,
}

impl Horizons {
    /// `shortest` is [`Members::shortest_lookaheads`]. `assumed` gives, for another part, the
    /// lookahead on which its promises rest.
    pub fn new(members: Members, shortest: &[Time], assumed: impl Fn(usize) -> Time) -> Self {
        let mut horizons = Self::default();
        let mut inner = Vec::new();
        for ((member, &node), &own_shortest) in (0..).zip(members.nodes).zip(shortest) {
            inner.clear();
            inner.extend(members.inner_links(node));
            let reach = reach(&mut inner, shortest);
            let first = horizons.links.len() as u32;
            horizons.links.extend(inner.iter().filter(|link| link.lookahead < reach));
            let links = first..horizons.links.len() as u32;

            let beyond_the_promise = |link: Link| {
                Time(link.lookahead.0.saturating_sub(assumed(link.peer.lp as usize).0))
            };
            let spare = members.cut_links(node).map(beyond_the_promise).min();
            if spare.is_some() {
                horizons.border.push(BorderNode { member, shortest: own_shortest });
            }
            let margin = spare.unwrap_or(Time::NEVER).min(own_shortest);
            horizons.limits.push(Limits { reach, margin, links });
        }
        horizons
    }

    /// No member has an event before `earliest`, and nothing arrives from other parts before `safe`.
    #[inline(always)]
    pub fn of(&self, member: u32, earliest: Time, safe: Time, future: &FutureEvents) -> Time {
        let Limits { reach, margin, links } = &self.limits[member as usize];
        let mut horizon = earliest.or_never_after(*reach).min(safe.or_never_after(*margin));
        for link in &self.links[links.start as usize..links.end as usize] {
            horizon = horizon.min(future.time_of(link.peer.member).or_never_after(link.lookahead));
        }
        horizon
    }

    pub fn border_nodes(&self) -> usize {
        self.border.len()
    }

    /// The first time at which a node of the border could act, unless another part causes it.
    pub fn border_clock(&self, earliest: Time, future: &FutureEvents) -> Time {
        let mut clock = Time::NEVER;
        for node in self.border.iter().rev() {
            let acts = future.time_of(node.member).min(earliest.or_never_after(node.shortest));
            clock = clock.min(acts);
            if clock <= earliest {
                break;
            }
        }
        clock
    }
}

/// How far beyond `t` a node with these `inner` links is safe, if its neighbours are idle.
fn reach(inner: &mut [Link], shortest: &[Time]) -> Time {
    let by_way_of =
        |link: &Link| link.lookahead.or_never_after(shortest[link.peer.member as usize]);
    let reach = inner.iter().map(by_way_of).min().unwrap_or(Time::NEVER);
    if inner.len() <= MOST_LINKS {
        return reach;
    }
    let (_, first_left_out, _) =
        inner.select_nth_unstable_by_key(MOST_LINKS, |link| link.lookahead);
    reach.min(first_left_out.lookahead)
}
