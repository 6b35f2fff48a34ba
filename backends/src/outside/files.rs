//! The files through which a program is given a scenario.

use std::io::{self, Write};

use serde_json::json;
use simbench_kernel::{Exponential, Result, Scenario, ScriptKind, Train};

use super::job::{Job, Packets};

const FORMAT_VERSION: u32 = 1;

impl Job {
    /// `ranks` has the rank of each node. With `trace`, the program is asked for one.
    pub fn write_scenario(
        &mut self,
        scenario: &Scenario,
        workers: usize,
        ranks: &[u32],
        trace: bool,
    ) -> Result<()> {
        self.remove_reports();
        self.write_facts(scenario, workers, trace)?;
        self.write_network(ranks)?;
        match (scenario.script_kind()?, self.packets) {
            (ScriptKind::Tcp, _) => self.write_flows(),
            (ScriptKind::Tokens, _) => self.write_ziggurat(),
            (_, Packets::Listed) => self.write_packets(),
            _ if self.script.settings.iter().any(|(name, _)| *name == "gaps") => {
                self.write_streams(scenario)
            }
            _ => self.write_trains(),
        }?;
        self.script.trains = Vec::new();
        Ok(())
    }

    pub fn write_facts(&self, scenario: &Scenario, workers: usize, trace: bool) -> Result<()> {
        let is_tcp = scenario.script_kind()? == ScriptKind::Tcp;
        let mut facts = json!({
            "format_version": FORMAT_VERSION,
            "nodes": self.graph.node_count(),
            "links": self.graph.links().len(),
            "duration_ps": scenario.duration().0,
            "buffer_bytes": scenario.buffer(),
            "work": scenario.work(),
            "seed": scenario.network().seed(),
            "smallest_packet_bytes": scenario.smallest_packet(),
            "workers": workers,
            "trace": trace,
            "traffic": if self.packets == Packets::Drawn { "drawn" } else { "file" },
            "tcp": is_tcp,
        });
        for (name, value) in &self.script.settings {
            facts[name] = json!(value);
        }
        self.write("scenario.json", |out| writeln!(out, "{facts:#}"))
    }

    fn write_network(&self, ranks: &[u32]) -> Result<()> {
        self.write_csv("partition.csv", "rank", ranks, |out, rank| writeln!(out, "{rank}"))?;
        self.write_csv(
            "links.csv",
            "a,b,bandwidth_bps,delay_ps",
            self.graph.links(),
            |out, link| {
                let [a, b] = link.ends;
                writeln!(out, "{},{},{},{}", a.0, b.0, link.bandwidth.bps(), link.delay.0)
            },
        )?;
        self.write_csv(
            "routes.csv",
            "source,destination,links",
            &self.script.routes,
            |out, route| {
                let [source, destination] = route.ends;
                let links: Vec<_> = route.links.iter().map(|link| link.0.to_string()).collect();
                writeln!(out, "{},{},{}", source.0, destination.0, links.join(" "))
            },
        )
    }

    fn write_flows(&self) -> Result<()> {
        self.write_csv(
            "flows.csv",
            "start_ps,route,return_route,bytes",
            &self.script.flows,
            |out, flow| {
                let [there, back] = flow.routes;
                writeln!(out, "{},{there},{back},{}", flow.start.0, flow.bytes)
            },
        )
    }

    /// Real numbers go as their bits, which no parser can round.
    fn write_ziggurat(&self) -> Result<()> {
        let exponential = Exponential::standard();
        self.write_csv("ziggurat.csv", "edge_bits", exponential.edges(), |out, edge| {
            writeln!(out, "{}", edge.to_bits())
        })
    }

    fn write_streams(&self, scenario: &Scenario) -> Result<()> {
        self.write_ziggurat()?;
        let sending = self.script.mean_gaps.iter().enumerate().filter(|(_, gap)| gap.is_finite());
        let bytes = scenario.smallest_packet();
        self.write_csv("streams.csv", "mean_gap_bits,route,bytes", sending, |out, (route, gap)| {
            writeln!(out, "{},{route},{bytes}", gap.to_bits())
        })
    }

    fn write_trains(&self) -> Result<()> {
        let header = "start_ps,route,bytes,interval_ps,count";
        self.write_csv("trains.csv", header, &self.script.trains, |out, train| {
            let Train { route, bytes, start, interval, count } = train;
            writeln!(out, "{},{route},{bytes},{},{count}", start.0, interval.0)
        })
    }

    fn write_packets(&self) -> Result<()> {
        struct Packet {
            time: u64,
            route: u32,
            bytes: u32,
        }
        let mut packets = Vec::new();
        for &Train { route, bytes, start, interval, count } in &self.script.trains {
            packets.extend((0..count).map(|at| Packet {
                time: start.0 + at * interval.0,
                route,
                bytes,
            }));
        }
        packets.sort_by_key(|packet| packet.time);
        self.write_csv(
            "packets.csv",
            "time_ps,route,bytes",
            packets,
            |out, Packet { time, route, bytes }| writeln!(out, "{time},{route},{bytes}"),
        )
    }

    fn write_csv<T>(
        &self,
        name: &str,
        header: &str,
        rows: impl IntoIterator<Item = T>,
        write_row: impl Fn(&mut dyn Write, T) -> io::Result<()>,
    ) -> Result<()> {
        self.write(name, |out| {
            writeln!(out, "{header}")?;
            for row in rows {
                write_row(out, row)?;
            }
            Ok(())
        })
    }
}
