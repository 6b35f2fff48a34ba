//! HPCC's `topology.txt`: the counts, the switches, and links with a rate, a delay and a loss rate.

use simbench_kernel::{Bandwidth, NodeId, Notes, Result, TextFile, Time, Wire};

use super::Listed;
use super::line::{Line, lines};
use super::values::{BANDWIDTH, DELAY};

pub fn read(file: &TextFile, notes: &mut Notes) -> Result<Listed> {
    let mut lines = lines(file);
    let header = Line::header(file, &mut lines)?;
    let counts = header.exactly("the numbers of nodes, switches and links")?;
    let [nodes, switches, links] = counts.map(|word| header.count(word));
    let (mut listed, switches, links) = (Listed::numbered(0..nodes?), switches?, links?);
    if switches > 0 {
        let line = lines.next().ok_or_else(|| header.cut_short(switches, 0, "switches"))?;
        listed.switches =
            line.words().map(|word| line.node(word, &listed).map(NodeId)).collect::<Result<_>>()?;
        listed.switches.sort_unstable();
        listed.switches.dedup();
        if listed.switches.len() != switches as usize {
            return Err(
                line.error(format!("expected the numbers of {switches} different switches"))
            );
        }
    }
    let mut is_lossy = false;
    for line in lines.by_ref().take(links as usize) {
        let [a, b, rate, delay, loss] =
            line.exactly("two nodes, a rate, a delay and an error rate")?;
        let mut wire = Wire::new(line.node(a, &listed)?, line.node(b, &listed)?);
        // ns-3 takes bare numbers in these units.
        wire.bandwidth = Bandwidth::new(line.quantity(&BANDWIDTH, rate, "bps")?);
        wire.delay = Some(Time(line.quantity(&DELAY, delay, "s")?));
        is_lossy |= loss.parse() != Ok(0.0);
        listed.wires.push(wire);
    }
    if listed.wires.len() < links as usize {
        return Err(header.cut_short(links, listed.wires.len(), "links"));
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
    listed.tidy(file, false, notes)
}
