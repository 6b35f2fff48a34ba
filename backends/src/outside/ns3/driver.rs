//! Compiles the driver against an installation of ns-3.

use std::path::PathBuf;
use std::process::Command;

use simbench_kernel::{Error, Result};

use super::install::{Installation, LINK_BY_RUN_PATH, MODULES, PACKAGES};
use crate::base::tools::{self, Source};

const SOURCES: [Source; 7] = [
    Source { name: "driver.cc", text: include_str!("driver.cc") },
    Source { name: "simbench.h", text: include_str!("simbench.h") },
    Source { name: "workers.h", text: include_str!("workers.h") },
    Source { name: "links.h", text: include_str!("links.h") },
    Source { name: "packets.h", text: include_str!("packets.h") },
    Source { name: "congestion.h", text: include_str!("congestion.h") },
    Source { name: "flows.h", text: include_str!("flows.h") },
];

/// The compiler, if the installation has the `module` that a parallel run needs.
pub fn check_compiler(installation: &Installation, module: Option<&str>) -> Result<PathBuf> {
    if let Some(module) = module.filter(|module| installation.library(module).is_none()) {
        let Installation { version, profile, libraries, .. } = installation;
        let error = Error::input(format!(
            "ns-{version} ({profile}) in {} has no `{module}` module",
            libraries.display()
        ));
        return Err(error.help(match module {
            "mpi" => "run `scripts/build-ns3 DIR`, and set prefix=DIR",
            _ => "set `prefix` to a build of Unison",
        }));
    }
    match installation.library("mpi") {
        Some(_) if installation.uses_mpich() => tools::require("mpicxx.mpich", "")
            .or_else(|_| tools::require("mpicxx", "g++ libmpich-dev")),
        Some(_) => tools::require("mpicxx", "g++ libopenmpi-dev"),
        None => tools::require("g++", PACKAGES),
    }
}

/// One driver serves every worker count, so the serial run has the same code as the others.
pub fn driver(installation: &Installation, module: Option<&str>) -> Result<PathBuf> {
    let mut command = Command::new(check_compiler(installation, module)?);
    command
        .args(["-O3", installation.standard(), "driver.cc", "-o", "driver", "-I"])
        .arg(&installation.include);
    for (module, flag) in [("mpi", "-DNS3_MPI"), ("mtp", "-DNS3_MTP")] {
        if let Some(library) = installation.library(module) {
            command.arg(flag).arg(library);
        }
    }
    command.args(MODULES.iter().filter_map(|module| installation.library(module)));
    command.arg("-pthread").args(LINK_BY_RUN_PATH).arg(&installation.libraries);
    tools::compiled("ns3", &SOURCES, &installation.describe(), &mut command, "driver")
        .map_err(|error| error.help(format!("the driver needs ns-3.37 or later, and {PACKAGES}")))
}
