//! The CSV files that a run writes on request.

use std::path::{Path, PathBuf};

use simbench_kernel::{EventKind, Outcome, Result, Scenario, Scratch, Topology, merged_trace};

use crate::base::CsvFile;

/// A trace to be written, with the folder in which the workers leave their parts.
pub struct TraceFile {
    path: PathBuf,
    parts: Scratch,
}

impl TraceFile {
    /// The parts lie beside the file, which has the room and which a cluster's hosts share.
    pub fn new(path: &Path) -> Result<Self> {
        let is_device = path.starts_with("/dev") || (path.exists() && !path.is_file());
        let beside = match Path::new(".").join(path).parent() {
            Some(folder) if !is_device => Scratch::within(folder).ok(),
            _ => None,
        };
        let parts = match beside {
            Some(folder) => folder,
            None => Scratch::new()?,
        };
        Ok(Self { path: path.into(), parts })
    }

    pub fn folder(&self) -> &Path {
        self.parts.path()
    }

    pub fn write(&self, outcome: &Outcome, topology: &dyn Topology) -> Result<()> {
        let mut file =
            CsvFile::create(&self.path, &["time_ps", "node", "kind", "link", "bytes", "path"])?;
        merged_trace(self.folder(), outcome.trace(), |event| {
            let kind = match event.kind {
                EventKind::Send => "send",
                EventKind::Receive => "receive",
                EventKind::Drop => "drop",
            };
            file.write(&[
                &*event.time.0.to_string(),
                &topology.name(event.node),
                kind,
                &event.link.0.to_string(),
                &event.bytes.to_string(),
                &event.path.to_string(),
            ])
        })?;
        file.flush()
    }
}

pub fn write_rounds(path: &Path, outcome: &Outcome) -> Result<()> {
    let header = ["round", "time_ps", "worker", "events", "p_s", "s_s", "m_s"];
    let mut file = CsvFile::create(path, &header)?;
    for share in outcome.rounds() {
        let counts = [share.round, share.time.0, share.worker as u64, share.events];
        let times = [share.processing, share.waiting, share.messaging];
        let times = times.map(|time| format!("{:.9}", time.as_secs_f64()));
        file.write(&[&counts.map(|count| count.to_string())[..], &times].concat())?;
    }
    file.flush()
}

pub fn write_flows(path: &Path, outcome: &Outcome, scenario: &Scenario) -> Result<()> {
    let mut header = vec![
        "flow",
        "source",
        "destination",
        "bytes",
        "start_ps",
        "finish_ps",
        "delivered_bytes",
        "retransmits",
        "ideal_ps",
        "slowdown",
    ];
    let ids = scenario.flow_ids();
    if !ids.is_empty() {
        header.push("id");
    }
    let mut file = CsvFile::create(path, &header)?;
    let topology = scenario.network().topology();
    let flows = outcome.statistics().flows();
    for (number, (&(source, flow), ideal)) in
        flows.iter().zip(scenario.ideal_times(&flows)).enumerate()
    {
        let slowdown = flow
            .finish
            .zip(ideal)
            .map(|(finish, ideal)| finish.0.saturating_sub(flow.start.0) as f64 / ideal.0 as f64);
        let id = flow.row.and_then(|row| ids.get(row as usize));
        let cells = [
            number.to_string(),
            topology.name(source).into(),
            topology.name(flow.destination).into(),
            flow.bytes.to_string(),
            flow.start.0.to_string(),
            flow.finish.map(|finish| finish.0.to_string()).unwrap_or_default(),
            flow.delivered_bytes.to_string(),
            flow.retransmits.to_string(),
            ideal.map(|ideal| ideal.0.to_string()).unwrap_or_default(),
            slowdown.map(|slowdown| slowdown.to_string()).unwrap_or_default(),
            id.cloned().unwrap_or_default(),
        ];
        file.write(&cells[..header.len()])?;
    }
    file.flush()
}
