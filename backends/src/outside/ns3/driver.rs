//! Compiles the driver against an installation of ns-3.

use std::path::PathBuf;
use std::process::Command;

use simbench_kernel::{Error, Result, cannot_write};

use super::install::{Installation, MODULES, PACKAGES};
use crate::base::tools;

const SOURCES: [(&str, &str); 7] = [
    ("driver.cc", include_str!("driver.cc")),
    ("simbench.h", include_str!("simbench.h")),
    ("workers.h", include_str!("workers.h")),
    ("links.h", include_str!("links.h")),
    ("packets.h", include_str!("packets.h")),
    ("congestion.h", include_str!("congestion.h")),
    ("flows.h", include_str!("flows.h")),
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
        Some(_) => tools::require("mpicxx", "g++ libopenmpi-dev"),
        None => tools::require("g++", PACKAGES),
    }
}

/// One driver serves every worker count, so the serial run has the same code as the others.
pub fn driver(installation: &Installation, module: Option<&str>) -> Result<PathBuf> {
    let mut command = Command::new(check_compiler(installation, module)?);
    command
        .args(["-O3", "-std=c++20", "driver.cc", "-o", "driver", "-I"])
        .arg(&installation.include);
    for (module, flag) in [("mpi", "-DNS3_MPI"), ("mtp", "-DNS3_MTP")] {
        if let Some(library) = installation.library(module) {
            command.arg(flag).arg(library);
        }
    }
    command.args(MODULES.iter().filter_map(|module| installation.library(module)));
    // The old kind of run path also holds for what the libraries load, and beats LD_LIBRARY_PATH.
    command.args(cfg!(target_os = "linux").then_some("-Wl,--disable-new-dtags"));
    command.args(["-pthread", "-Xlinker", "-rpath", "-Xlinker"]).arg(&installation.libraries);
    let how = format!("{command:?} {}", installation.describe());
    tools::cached("ns3", &[&SOURCES.map(|source| source.1)[..], &[&how]].concat(), |folder| {
        SOURCES
            .iter()
            .try_for_each(|(name, text)| std::fs::write(folder.join(name), text))
            .map_err(cannot_write(folder))?;
        let built = tools::output(command.current_dir(folder));
        built.map(|_| folder.join("driver")).map_err(|error| {
            error.help(format!("the driver needs ns-3.37 or later, and {PACKAGES}"))
        })
    })
}
