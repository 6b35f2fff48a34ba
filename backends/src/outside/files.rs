//! The files through which a program is given a scenario, and gives its results.

use std::process::Command;
use std::str::FromStr;

use serde_json::{Map, Value, json};
use simbench_kernel::{
    Error, EventKind, FlowRecord, LinkId, Measure, NodeId, Outcome, Request, Result, Scenario,
    ScriptKind, Time, TraceEvent, Train,
};

use super::job::Job;
use crate::base::tools;

const FORMAT_VERSION: u32 = 1;
const TRACE: &str = "trace.csv";
const FINISHED: &str = "finished.csv";

const COUNTS: [&str; 8] =
    ["n_events", "l_cp", "sends", "receives", "drops", "delivered", "unroutable", "peak_rss_bytes"];
/// The harness says what was run, and judges it.
const OURS: [&str; 11] = [
    "model",
    "backend",
    "workers",
    "seed",
    "nodes",
    "links",
    "total_threads",
    "oversubscribed",
    "status",
    "repeat",
    "error",
];

impl Job {
    pub fn write_scenario(&self, scenario: &Scenario, request: &Request) -> Result<()> {
        // Those of an earlier run may be in a folder that is kept.
        [TRACE, FINISHED].iter().for_each(|name| _ = std::fs::remove_file(self.folder.join(name)));
        let is_tcp = scenario.script_kind()? == ScriptKind::Tcp;
        let mut facts = json!({
            "format_version": FORMAT_VERSION,
            "nodes": self.graph.node_count(),
            "links": self.graph.links().len(),
            "duration_ps": scenario.duration().0,
            "buffer_bytes": scenario.buffer(),
            "work": scenario.work(),
            "seed": scenario.network().seed(),
            "workers": request.workers,
            "trace": request.trace,
            "tcp": is_tcp,
        });
        self.script.settings.iter().for_each(|(name, value)| facts[name] = json!(value));
        self.write("scenario.json", |out| writeln!(out, "{facts:#}"))?;
        self.write("links.csv", |out| {
            writeln!(out, "a,b,bandwidth_bps,delay_ps")?;
            self.graph.links().try_for_each(|l| {
                writeln!(out, "{},{},{},{}", l.ends[0].0, l.ends[1].0, l.bandwidth.bps(), l.delay.0)
            })
        })?;
        self.write("routes.csv", |out| {
            writeln!(out, "source,destination,links")?;
            self.script.routes.iter().try_for_each(|route| {
                let links: Vec<_> = route.links.iter().map(|link| link.0.to_string()).collect();
                writeln!(out, "{},{},{}", route.ends[0].0, route.ends[1].0, links.join(" "))
            })
        })?;
        if is_tcp {
            return self.write("flows.csv", |out| {
                writeln!(out, "start_ps,route,return_route,bytes")?;
                let mut flows = self.script.flows.iter();
                flows.try_for_each(|f| {
                    writeln!(out, "{},{},{},{}", f.start.0, f.routes[0], f.routes[1], f.bytes)
                })
            });
        }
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

    /// Runs a program on the files, and reads all that it reports.
    pub fn run(&mut self, command: &mut Command, request: &Request) -> Result<Outcome> {
        self.script.trains = Vec::new();
        let mut outcome = Outcome::reported(run_for_results(command, request)?);
        if request.trace {
            outcome = outcome.with_trace(self.rows(TRACE, |cells| self.event(cells))?);
        }
        if request.flows || self.folder.join(FINISHED).exists() {
            outcome = outcome.with_flows(&self.flows()?);
        }
        Ok(outcome)
    }

    /// The rows of a CSV file that the program has written.
    pub fn rows<T>(
        &self,
        name: &str,
        mut read: impl FnMut(&[&str]) -> Option<T>,
    ) -> Result<Vec<T>> {
        let text = std::fs::read_to_string(self.folder.join(name))
            .map_err(|cause| Error::failure(format!("the program has left no {name}: {cause}")))?;
        let row = |(line, number): (&str, u64)| {
            let row = read(&line.split(',').map(str::trim).collect::<Vec<_>>());
            row.ok_or_else(|| {
                Error::failure(format!("line {number} of the program's {name} is wrong: {line}"))
            })
        };
        text.lines().zip(1..).skip(1).map(row).collect()
    }

    fn event(&self, cells: &[&str]) -> Option<TraceEvent> {
        let &[time, node, kind, link, bytes, path] = cells else { return None };
        let kinds =
            [("send", EventKind::Send), ("receive", EventKind::Receive), ("drop", EventKind::Drop)];
        let kind = kinds.iter().find(|known| known.0 == kind)?.1;
        let node =
            Some(NodeId(number(node)?)).filter(|node| node.index() < self.graph.node_count())?;
        Some(TraceEvent::new(
            Time(number(time)?),
            node,
            kind,
            LinkId(number(link)?),
            number(bytes)?,
            number(path)?,
        ))
    }

    fn flows(&self) -> Result<Vec<(NodeId, FlowRecord)>> {
        let mut scripted = self.script.flows.iter();
        let flows = self.rows(FINISHED, |cells| {
            let (&[finish, delivered, retransmits], flow) = (cells, scripted.next()?) else {
                return None;
            };
            let ([source, destination], mut record) =
                (self.script.routes[flow.routes[0] as usize].ends, FlowRecord::default());
            (record.destination, record.bytes, record.start) =
                (destination, flow.bytes, flow.start);
            (record.delivered_bytes, record.retransmits) =
                (number(delivered)?, number(retransmits)?);
            if !finish.is_empty() {
                record.finish =
                    Some(number(finish).map(Time).filter(|&finish| finish > flow.start)?);
            }
            Some((source, record))
        })?;
        match scripted.len() {
            0 => Ok(flows),
            missing => {
                Err(Error::failure(format!("the program's {FINISHED} lacks {missing} flows")))
            }
        }
    }
}

fn number<T: FromStr>(text: &str) -> Option<T> {
    text.parse().ok()
}

/// Runs a program, and checks the last JSON object that it prints. Our share of the set-up is added
/// to the program's.
pub fn run_for_results(command: &mut Command, request: &Request) -> Result<Vec<(String, Measure)>> {
    let prepared = request.started.elapsed().as_secs_f64();
    let printed = tools::output(command)?;
    let starts = printed.rmatch_indices("\n{").map(|(at, _)| at).chain([0]);
    let object = |at: usize| {
        serde_json::Deserializer::from_str(&printed[at..]).into_iter::<Map<_, _>>().next()?.ok()
    };
    let object = starts.filter_map(object).find(|object| object.contains_key("wall_s"));
    let object =
        object.ok_or_else(|| Error::failure("the program printed no JSON object with `wall_s`"))?;
    let measure = |(name, value): (String, Value)| {
        let real = value.as_f64().filter(|&real| real >= 0.0);
        let measure = match &*name {
            _ if value.is_null() && name != "wall_s" => Some(Measure::Undefined),
            "setup_s" => real.map(|own| (own + prepared).into()),
            "wall_s" | "cpu_s" => real.map(Into::into),
            "digest" => value.as_str().map(Into::into),
            name if COUNTS.contains(&name) => value
                .as_u64()
                .or(real.filter(|r| r.fract() == 0.0).map(|r| r as u64))
                .map(Into::into),
            _ => Some(serde_json::from_value(value.clone()).unwrap_or(Measure::Undefined)),
        };
        let unsound = Error::failure(format!("the program's `{name}` cannot be {value}"));
        Ok((name, measure.ok_or(unsound)?))
    };
    object.into_iter().filter(|(name, _)| !OURS.contains(&&**name)).map(measure).collect()
}
