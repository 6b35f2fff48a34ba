//! `simbench completions`.

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command};
use clap_complete::Shell;
use simbench_kernel::Result;

use crate::base::{Registry, console};

/// Prints the script, which also knows this program's models and backends.
pub fn completions(registry: &Registry, command: Command, shell: Shell) -> Result<()> {
    let models: Vec<_> = registry.models.iter().map(|model| model.name()).collect();
    let backends: Vec<_> = registry.backends.iter().map(|backend| backend.name()).collect();
    let with_names = |argument: Arg| match argument.get_id().as_str() {
        "model" => argument.value_parser(PossibleValuesParser::new(&models)),
        "backend" => argument.value_parser(PossibleValuesParser::new(&backends)),
        "name" => {
            argument.value_parser(PossibleValuesParser::new([&models[..], &backends].concat()))
        }
        _ => argument,
    };
    let mut command = command.mut_subcommands(|each| each.mut_args(with_names));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "simbench", &mut script);
    console::print(String::from_utf8_lossy(&script))
}
