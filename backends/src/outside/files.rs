//! The files through which a program is given a scenario.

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
            _ if self.script.settings.iter().any(|setting| setting.0 == "gaps") => {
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
        self.write("partition.csv", |out| {
            writeln!(out, "rank")?;
            for rank in ranks {
                writeln!(out, "{rank}")?;
            }
            Ok(())
        })?;
        self.write("links.csv", |out| {
            writeln!(out, "a,b,bandwidth_bps,delay_ps")?;
            for link in self.graph.links() {
                let [a, b] = link.ends;
                writeln!(out, "{},{},{},{}", a.0, b.0, link.bandwidth.bps(), link.delay.0)?;
            }
            Ok(())
        })?;
        self.write("routes.csv", |out| {
            writeln!(out, "source,destination,links")?;
            for route in &self.script.routes {
                let [source, destination] = route.ends;
                let links: Vec<_> = route.links.iter().map(|link| link.0.to_string()).collect();
                writeln!(out, "{},{},{}", source.0, destination.0, links.join(" "))?;
            }
            Ok(())
        })
    }

    fn write_flows(&self) -> Result<()> {
        self.write("flows.csv", |out| {
            writeln!(out, "start_ps,route,return_route,bytes")?;
            let mut flows = self.script.flows.iter();
            flows.try_for_each(|f| {
                writeln!(out, "{},{},{},{}", f.start.0, f.routes[0], f.routes[1], f.bytes)
            })
        })
    }

    /// Real numbers go as their bits, which no parser can round.
    fn write_ziggurat(&self) -> Result<()> {
        self.write("ziggurat.csv", |out| {
            writeln!(out, "edge_bits")?;
            Exponential::standard()
                .edges()
                .iter()
                .try_for_each(|edge| writeln!(out, "{}", edge.to_bits()))
        })
    }

    fn write_streams(&self, scenario: &Scenario) -> Result<()> {
        self.write_ziggurat()?;
        self.write("streams.csv", |out| {
            writeln!(out, "mean_gap_bits,route,bytes")?;
            let mut sending =
                self.script.mean_gaps.iter().enumerate().filter(|(_, gap)| gap.is_finite());
            let bytes = scenario.smallest_packet();
            sending.try_for_each(|(route, gap)| writeln!(out, "{},{route},{bytes}", gap.to_bits()))
        })
    }

    fn write_trains(&self) -> Result<()> {
        self.write("trains.csv", |out| {
            writeln!(out, "start_ps,route,bytes,interval_ps,count")?;
            self.script.trains.iter().try_for_each(
                |Train { route, bytes, start, interval, count }| {
                    writeln!(out, "{},{route},{bytes},{},{count}", start.0, interval.0)
                },
            )
        })
    }

    fn write_packets(&self) -> Result<()> {
        let each = |&Train { route, bytes, start, interval, count }| {
            (0..count).map(move |at| (start.0 + at * interval.0, route, bytes))
        };
        let mut packets: Vec<_> = self.script.trains.iter().flat_map(each).collect();
        packets.sort_by_key(|packet| packet.0);
        self.write("packets.csv", |out| {
            writeln!(out, "time_ps,route,bytes")?;
            packets
                .iter()
                .try_for_each(|(time, route, bytes)| writeln!(out, "{time},{route},{bytes}"))
        })
    }
}
