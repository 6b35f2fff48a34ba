//! `simbench topology`.

use std::path::PathBuf;

use simbench_kernel::{Graph, Notes, Result};

use super::arguments::ModelArguments;
use crate::analysis::describe_network;
use crate::base::{Registry, Row, check_outputs, console, memory};
use crate::render::network_writer;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  simbench topology fat-tree -p k=4 --export fat-tree.svg
  simbench topology file -p path=Geant2012.gml --export geant.graphml --json")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// Write the network to a .csv, .graphml, .dot or METIS .graph file, or draw it in an .svg
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn topology(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let case = arguments.model.case(registry)?;
    let writer = arguments.export.as_deref().map(network_writer).transpose()?;
    check_outputs(&arguments.export, &case)?;
    let mut notes = Notes::default();
    let network = case.network(&mut notes)?;
    let topology = network.topology();
    arguments.model.memory.check().check(memory::for_graph(topology))?;
    let graph = Graph::new(&network)?;
    if let Some((write, path)) = writer.zip(arguments.export.as_deref()) {
        write(path, topology, &graph, &mut notes)?;
    }
    console::tell_notes(&notes);

    let mut row = Row::default();
    row.set("model", case.model.name());
    describe_network(topology, &graph, &mut row);
    console::print(row.show(arguments.json))
}
