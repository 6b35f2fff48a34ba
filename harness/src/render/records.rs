//! The CSV files that a run writes on request.

use std::path::Path;

use simbench_kernel::{EventKind, Outcome, Result, Topology};

use crate::base::CsvFile;

pub fn write_trace(path: &Path, outcome: &Outcome, topology: &dyn Topology) -> Result<()> {
    let mut file = CsvFile::create(path, &["time_ps", "node", "kind", "link", "bytes", "path"])?;
    for event in outcome.trace() {
        let kind = match event.kind {
            EventKind::Send => "send",
            EventKind::Receive => "receive",
            EventKind::Drop => "drop",
        };
        let [time, link, bytes, path] =
            [event.time.0, event.link.0.into(), event.bytes.into(), event.path]
                .map(|n| n.to_string());
        file.write(&[&*time, &topology.name(event.node), kind, &link, &bytes, &path])?;
    }
    file.flush()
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

pub fn write_flows(path: &Path, outcome: &Outcome, topology: &dyn Topology) -> Result<()> {
    let header = [
        "flow",
        "source",
        "destination",
        "bytes",
        "start_ps",
        "finish_ps",
        "delivered_bytes",
        "retransmits",
    ];
    let mut file = CsvFile::create(path, &header)?;
    for (number, (source, flow)) in outcome.statistics().flows().into_iter().enumerate() {
        file.write(&[
            number.to_string(),
            topology.name(source).into(),
            topology.name(flow.destination).into(),
            flow.bytes.to_string(),
            flow.start.0.to_string(),
            flow.finish.map(|finish| finish.0.to_string()).unwrap_or_default(),
            flow.delivered_bytes.to_string(),
            flow.retransmits.to_string(),
        ])?;
    }
    file.flush()
}
