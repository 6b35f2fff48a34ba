//! HPCC's `topology.txt`: the counts, the switches, and links with a rate, a delay and a loss rate.

use simbench_kernel::{Bandwidth, NodeId, Notes, Result, TextFile, Time, Wire};

use super::line::{Line, lines};
use super::link_list::LinkList;
use super::values::{BANDWIDTH, DELAY};

pub fn read(file: &TextFile, notes: &mut Notes) -> Result<LinkList> {
    let mut lines = lines(file);
    let header = Line::header(file, &mut lines)?;
    let counts = header.exactly("the numbers of nodes, switches and links")?;
    let [nodes, switches, links] = counts.map(|word| header.count(word));
    let (mut list, switches, links) = (LinkList::numbered(0..nodes?), switches?, links?);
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
        notes.add(format!("{}: error rates are not simulated", file.name()));
    }
    if let more @ 1.. = lines.count() {
        notes.add(format!(
            "{}: {more} lines after the {links} declared links are left out, as in HPCC",
            file.name()
        ));
    }
    list.tidy(file, false, notes)
}
