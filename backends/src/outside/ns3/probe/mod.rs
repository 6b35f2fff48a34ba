//! Compiles what `simbench profile` loads into a user's ns-3 program.

use std::path::{Path, PathBuf};
use std::process::Command;

use simbench_kernel::{Error, Result};

use super::install::{Installation, LINK_BY_RUN_PATH};
use crate::base::tools::{self, Source};

const LOADER: [Source; 1] = [Source { name: "loader.c", text: include_str!("loader.c") }];
const PROBE: [Source; 4] = [
    Source { name: "probe.cc", text: include_str!("probe.cc") },
    Source { name: "handlers.h", text: include_str!("handlers.h") },
    Source { name: "recording.h", text: include_str!("recording.h") },
    Source { name: "stopwatch.h", text: include_str!("stopwatch.h") },
];
const BUILT: &str = "built.so";

/// The build of ns-3 that a program has loaded.
pub struct Ns3Build {
    /// Such as `3.44`, or `3-dev`.
    pub version: String,
    /// `optimized`, `release`, `default` or `debug`.
    pub profile: &'static str,
    /// Whether it has logging compiled in, if that can be told.
    pub has_logging: Option<bool>,
}

impl Ns3Build {
    /// The one whose core library this is.
    pub fn of(core: &Path) -> Option<Self> {
        let installation = Installation::of_core(core, Path::new(""))?;
        let has_logging = installation.has_logging();
        Some(Self { version: installation.version, profile: installation.profile, has_logging })
    }
}

fn compiler() -> Result<Command> {
    let found = ["g++", "clang++"].into_iter().find_map(tools::find);
    let missing = || tools::missing("a C++ compiler, which builds the probe,", "g++");
    let mut command = Command::new(found.ok_or_else(missing)?);
    command.args(["-O2", "-shared", "-fPIC", "-o", BUILT]);
    Ok(command)
}

/// The library that is preloaded, and that loads the probe where it finds ns-3.
pub fn loader() -> Result<PathBuf> {
    let mut command = compiler()?;
    command.args(["-x", "c", LOADER[0].name, "-ldl", "-Wl,--as-needed"]);
    tools::compiled("loader", &LOADER, "", &mut command, BUILT)
}

/// The probe for the ns-3 whose `core` library a program has loaded. Its headers are looked for
/// under `prefix`, or else near the library.
pub fn probe(core: &Path, prefix: Option<&Path>) -> Result<PathBuf> {
    let installation = Installation::loaded(core, prefix)?;
    let mut command = compiler()?;
    command.args([installation.standard(), PROBE[0].name, "-I"]).arg(&installation.include);
    if let Some(network) = installation.library("network") {
        command.arg("-DSIMBENCH_HAS_NETWORK").arg(network);
    }
    command
        .arg(core)
        .args(["-ldl", "-pthread"])
        .args(LINK_BY_RUN_PATH)
        .arg(&installation.libraries);
    let stamp = tools::stamp(core).unwrap_or_default();
    tools::compiled("probe", &PROBE, &stamp, &mut command, BUILT).map_err(|error| {
        let headers = installation.include.display();
        Error::failure(format!("cannot build the probe with the headers in {headers}: {error}"))
            .help("it needs ns-3.37 or later; --prefix names the folder that has include/ns3")
    })
}
