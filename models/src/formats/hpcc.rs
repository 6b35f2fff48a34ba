//! The `topology.txt` of HPCC, PowerTCP and SimAI: the counts, the switches, and links with a rate,
//! a delay and a loss rate. Only switches forward.

use simbench_kernel::{Bandwidth, NodeId, Notes, Result, TextFile, Time, Wire};

use super::directions::Directions;
use super::line::{Line, lines};
use super::link_list::LinkList;
use super::values::{BANDWIDTH, DELAY, ReadOptions};

pub fn looks_like(file: &TextFile) -> bool {
    let has_a_unit = |line: Line| {
        line.words().count() == 5 && line.words().skip(2).take(2).any(|word| word.ends_with('s'))
    };
    let has_counts = |line: Line| {
        line.words().take(5).all(|word| word.parse::<u64>().is_ok())
            && (3..=6).contains(&line.words().count())
    };
    lines(file).next().is_some_and(has_counts) && lines(file).skip(1).take(2).any(has_a_unit)
}

/// The first line.
struct Counts {
    nodes: u32,
    switches: u32,
    links: u32,
    /// What else it gives.
    unused: Option<&'static str>,
}

impl Counts {
    fn read(header: Line) -> Result<Self> {
        let plain = |nodes, switches, links, unused| -> Result<Self> {
            let nodes = header.count(nodes)?;
            Ok(Self {
                nodes,
                switches: header.count(switches)?,
                links: header.count(links)?,
                unused,
            })
        };
        match header.words().take(7).collect::<Vec<_>>()[..] {
            [nodes, switches, links] => plain(nodes, switches, links, None),
            [nodes, switches, _, links] => {
                plain(nodes, switches, links, Some("the number of ToR switches"))
            }
            // SimAI counts the switches inside the servers apart.
            [nodes, _, inner, switches, links, ref gpu_type @ ..] if gpu_type.len() <= 1 => {
                let unused = match gpu_type {
                    [] => "the number of GPUs in each server",
                    _ => "the GPUs' type and number in each server",
                };
                let mut counts = plain(nodes, switches, links, Some(unused))?;
                counts.switches = counts.switches.saturating_add(header.count(inner)?);
                Ok(counts)
            }
            _ => Err(header.error("expected the numbers of nodes, switches and links")),
        }
    }
}

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    let mut lines = lines(file);
    let header = Line::header(file, &mut lines)?;
    let Counts { nodes, switches, links, unused } = Counts::read(header)?;
    let mut list = LinkList::numbered(0..nodes);
    list.hosts_only_end_routes = true;
    if let Some(what) = unused {
        list.pass_over(what);
    }
    if switches > 0 {
        let line = lines.next().ok_or_else(|| header.cut_short(switches, 0, "switches"))?;
        list.switches =
            line.words().map(|word| line.node(word, &list).map(NodeId)).collect::<Result<_>>()?;
        list.switches.sort_unstable();
        list.switches.dedup();
        if list.switches.len() != switches as usize {
            return Err(
                line.error(format!("expected the numbers of {switches} different switches"))
            );
        }
    }
    let mut is_lossy = false;
    for line in lines.by_ref().take(links as usize) {
        let [a, b, rate, delay, loss] =
            line.exactly("two nodes, a rate, a delay and an error rate")?;
        let mut wire = Wire::new(line.node(a, &list)?, line.node(b, &list)?);
        // ns-3 takes bare numbers in these units.
        wire.bandwidth = Bandwidth::new(line.quantity(&BANDWIDTH, rate, "bps")?);
        wire.delay = Some(Time(line.quantity(&DELAY, delay, "s")?));
        is_lossy |= loss.parse() != Ok(0.0);
        list.wires.push(wire);
    }
    if list.wires.len() < links as usize {
        return Err(header.cut_short(links, list.wires.len(), "links"));
    }
    if is_lossy {
        list.pass_over("the error rates");
    }
    if let more @ 1.. = lines.count() {
        list.pass_over(format!("{more} lines after the {links} declared links, as in HPCC"));
    }
    list.tidy(file, Directions::None, options, notes)
}
