//! Counts the packet events and the critical path in ns-2's own trace.

use std::collections::VecDeque;

use simbench_kernel::{Error, EventKind, Graph, LinkId, Result, Time, TraceEvent};

pub struct TraceCounts<'a> {
    graph: &'a Graph,
    paths: Vec<u64>,
    /// For each link direction, the paths that its packets carry.
    in_flight: Vec<VecDeque<u64>>,
    pub sends: u64,
    pub receives: u64,
    pub drops: u64,
    pub trace: Option<Vec<TraceEvent>>,
}

impl<'a> TraceCounts<'a> {
    pub fn new(graph: &'a Graph, keep_trace: bool) -> Self {
        let paths = vec![0; graph.node_count()];
        let in_flight = vec![VecDeque::new(); 2 * graph.links().len()];
        Self {
            graph,
            paths,
            in_flight,
            sends: 0,
            receives: 0,
            drops: 0,
            trace: keep_trace.then(Vec::new),
        }
    }

    pub fn l_cp(&self) -> u64 {
        self.paths.iter().copied().max().unwrap_or(0)
    }

    pub fn read(&mut self, line: &str) -> Result<()> {
        self.count(line)
            .ok_or_else(|| Error::failure(format!("ns-2 printed something unexpected: {line}")))
    }

    /// A line is `+`, `d` or `r`, the time, the direction, a node, a type and the size.
    fn count(&mut self, line: &str) -> Option<()> {
        let mut words = line.split(' ');
        let mark = words.next()?;
        let seconds = words.next()?;
        let direction = words.next()?.parse::<usize>().ok()?;
        let in_flight = self.in_flight.get_mut(direction)?;
        let link = LinkId((direction / 2) as u32);
        let node = self.graph.link(link).ends[(direction % 2) ^ usize::from(mark == "r")];
        let path = &mut self.paths[node.index()];
        let kind = match mark {
            "+" => {
                *path += 1;
                self.sends += 1;
                in_flight.push_back(*path);
                EventKind::Send
            }
            "r" => {
                *path = (*path).max(in_flight.pop_front()?) + 1;
                self.receives += 1;
                EventKind::Receive
            }
            // A drop comes straight after the `+` of its packet, which was no send after all.
            "d" => {
                in_flight.pop_back()?;
                *path -= 1;
                self.sends -= 1;
                self.drops += 1;
                if let Some(trace) = &mut self.trace {
                    _ = trace.pop();
                }
                EventKind::Drop
            }
            _ => return None,
        };
        if let Some(trace) = &mut self.trace {
            let time = Time((seconds.parse::<f64>().ok()? * 1e6).round() as u64 * 1_000_000);
            trace.push(TraceEvent::new(time, node, kind, link, words.nth(2)?.parse().ok()?, *path));
        }
        Some(())
    }
}
