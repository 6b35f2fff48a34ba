//! `simbench topology`.

use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Graph, Notes, Result, Topology};

use super::{ModelArguments, check_outputs};
use crate::csv_file::CsvFile;
use crate::row::Row;
use crate::{Registry, console, memory};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// Write the links to a .csv file
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn topology(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let case = arguments.model.case(registry)?;
    if let Some(path) = &arguments.export {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")) {
            return Err(Error::input(format!("cannot tell the format of {}", path.display()))
                .help("give a name that ends in .csv"));
        }
        check_outputs([path], &case)?;
    }
    let mut notes = Notes::default();
    let network = case.network(&mut notes)?;
    let topology = network.topology();
    arguments.model.room.check(memory::for_graph(topology))?;
    let graph = Graph::new(&network)?;
    if let Some(path) = &arguments.export {
        export(path, topology, &graph, &mut notes)?;
    }
    console::tell_notes(&notes);

    let mut row = Row::default();
    row.set("model", case.model.name());
    row.set("nodes", u64::from(topology.nodes()));
    row.set("hosts", graph.nodes().filter(|&node| topology.is_host(node)).count() as u64);
    row.set("links", u64::from(topology.links()));
    let last_component = graph.components(|_| true).into_iter().max();
    row.set("components", last_component.map_or(0, |last| u64::from(last) + 1));
    console::print(row.show(arguments.json))
}

fn export(path: &Path, topology: &dyn Topology, graph: &Graph, notes: &mut Notes) -> Result<()> {
    let mut file = CsvFile::create(path, &["a", "b", "bandwidth_bps", "delay_ps"])?;
    for link in graph.links() {
        let [a, b] = link.ends.map(|node| topology.name(node));
        file.write(&[
            a,
            b,
            link.bandwidth.bps().to_string().into(),
            link.delay.0.to_string().into(),
        ])?;
    }
    let isolated = graph.nodes().filter(|&node| graph.edges(node).is_empty()).count();
    if isolated > 0 {
        notes.add(format!(
            "{} lists links, and so lacks the nodes that have none ({isolated})",
            path.display()
        ));
    }
    file.flush()
}
