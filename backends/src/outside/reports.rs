//! The files in which a program reports its events and its flows.

use std::str::FromStr;

use simbench_kernel::{
    Error, EventKind, FlowRecord, LinkId, Measure, NodeId, Outcome, Request, Result, Time,
    TraceEvent,
};

use super::job::Job;
use super::printed::Results;

const FINISHED: &str = "finished.csv";

impl Job {
    /// `trace.csv`, or a `trace-RANK.csv` for each process.
    fn trace_files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let is_trace = |name: &String| {
            let middle = name.strip_prefix("trace").and_then(|rest| rest.strip_suffix(".csv"));
            middle.is_some_and(|middle| {
                middle.is_empty() || middle.strip_prefix('-').and_then(number::<u32>).is_some()
            })
        };
        entries.filter_map(|entry| entry.file_name().into_string().ok()).filter(is_trace).collect()
    }

    /// Those of an earlier run may be in a folder that is kept.
    pub fn remove_reports(&self) {
        for name in self.trace_files().into_iter().chain([FINISHED.into()]) {
            _ = std::fs::remove_file(self.folder.join(name));
        }
    }

    /// The program's trace. It is an error if one `is_required` and there is none.
    pub fn trace(&self, is_required: bool) -> Result<Option<Vec<TraceEvent>>> {
        let mut names = self.trace_files();
        names.sort();
        if names.is_empty() && is_required {
            return Err(Error::failure("the program has left no trace.csv")
                .help("write one when `trace` is true in scenario.json"));
        }
        let parts = names.iter().map(|name| self.rows(name, |cells| self.event(cells)));
        let parts: Vec<_> = parts.collect::<Result<_>>()?;
        Ok(if parts.is_empty() { None } else { Some(parts.concat()) })
    }

    /// What the program has printed, with all that follows from its files.
    pub fn outcome(
        &self,
        printed: Results,
        trace: Option<Vec<TraceEvent>>,
        request: &Request,
    ) -> Result<Outcome> {
        let is_given = |name: &str| {
            printed.iter().any(|(given, value)| *given == name && *value != Measure::Undefined)
        };
        let mut missing = Vec::new();
        if let Some(trace) = &trace {
            missing.extend(self.results_of_trace(trace));
            missing.retain(|(name, _)| !is_given(name));
        }
        let mut outcome = Outcome::reported(printed.into_iter().chain(missing));
        if request.trace
            && let Some(trace) = trace
        {
            outcome = outcome.with_trace(trace);
        }
        if request.flows || self.folder.join(FINISHED).exists() {
            outcome = outcome.with_flows(&self.flows()?);
        }
        Ok(outcome)
    }

    /// Another TCP sends other packets, so its digest would say nothing.
    fn results_of_trace(&self, trace: &[TraceEvent]) -> Results {
        let kinds = [
            ("sends", EventKind::Send),
            ("receives", EventKind::Receive),
            ("drops", EventKind::Drop),
        ];
        let count = |kind| trace.iter().filter(|event| event.kind == kind).count() as u64;
        let mut results: Results =
            kinds.map(|(name, kind)| (name.into(), count(kind).into())).into();
        results
            .push(("l_cp".into(), trace.iter().map(|event| event.path).max().unwrap_or(0).into()));
        if self.script.flows.is_empty() {
            let traced = Outcome::reported([])
                .with_trace(trace.into())
                .with_digest_of_trace(self.graph.node_count());
            let digest = traced.measures().find(|&(name, _)| name == "digest");
            results.extend(digest.map(|(name, digest)| (name.into(), digest.clone())));
        }
        results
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
                let error = Error::failure(format!(
                    "line {number} of the program's {name} is wrong: {line}"
                ));
                error.help(match name {
                    FINISHED => {
                        "a row is finish_ps,delivered_bytes,retransmits, as in 81000000,1448,0"
                    }
                    _ => {
                        "a row is time_ps,node,kind,link,bytes,path, as in 12500000,3,send,7,625,1"
                    }
                })
            })
        };
        text.lines().zip(1..).skip(1).map(row).collect()
    }

    fn event(&self, cells: &[&str]) -> Option<TraceEvent> {
        let &[time, node, kind, link, bytes, path] = cells else { return None };
        let kind = match kind {
            "send" => EventKind::Send,
            "receive" => EventKind::Receive,
            "drop" => EventKind::Drop,
            _ => return None,
        };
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
            let &[finish, delivered, retransmits] = cells else { return None };
            let flow = scripted.next()?;
            let [source, destination] = self.script.routes[flow.routes[0] as usize].ends;
            let mut record = FlowRecord::default();
            record.destination = destination;
            record.bytes = flow.bytes;
            record.start = flow.start;
            record.delivered_bytes = number(delivered)?;
            record.retransmits = number(retransmits)?;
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
