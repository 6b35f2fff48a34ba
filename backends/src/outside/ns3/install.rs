//! Finds ns-3 on this machine, and compiles the driver against it.

use std::path::{Path, PathBuf};
use std::process::Command;

use simbench_kernel::{Error, Kind, Param, Params, Result, cannot_write};

use crate::base::tools;

const PACKAGES: &str = "g++ libns3-dev libgsl-dev libsqlite3-dev libxml2-dev";
const MODULES: [&str; 5] = ["internet", "traffic-control", "point-to-point", "network", "core"];
const SOURCES: [(&str, &str); 5] = [
    ("driver.cc", include_str!("driver.cc")),
    ("scenario.h", include_str!("scenario.h")),
    ("links.h", include_str!("links.h")),
    ("packets.h", include_str!("packets.h")),
    ("flows.h", include_str!("flows.h")),
];

pub struct Installation {
    compiler: PathBuf,
    /// Holds `ns3/`.
    include: PathBuf,
    /// One for each of the modules.
    libraries: Vec<PathBuf>,
}

/// The folder and those directly in it, in order.
fn with_children(folder: PathBuf) -> Vec<PathBuf> {
    let mut all: Vec<_> = std::fs::read_dir(&folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    all.sort();
    [vec![folder], all].concat()
}

/// Debian has `libns3-core.so`, and ns-3's own build `libns3.41-core-optimized.so`.
fn is_library(file: &Path, module: &str) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let stem = name
        .strip_suffix(".so")
        .or(name.strip_suffix(".dylib"))
        .filter(|stem| stem.starts_with("libns3"));
    let profiles = ["", "-optimized", "-release", "-default", "-debug"];
    stem.is_some_and(|stem| {
        profiles.iter().any(|profile| stem.ends_with(&format!("-{module}{profile}")))
    })
}

impl Installation {
    pub fn find(options: &Params) -> Result<Self> {
        let named = Some(options.word(&PREFIX)).filter(|&prefix| prefix != "system");
        let found = match named {
            None => {
                ["/usr/local", "/usr"].into_iter().find_map(|prefix| Self::under(Path::new(prefix)))
            }
            Some(prefix) => {
                options.locate(prefix).canonicalize().ok().and_then(|prefix| Self::under(&prefix))
            }
        };
        let (include, libraries) = found.ok_or_else(|| match named {
            None => tools::missing("ns-3", PACKAGES),
            Some(prefix) => Error::input(format!(
                "{prefix} has no ns-3 with the modules {}",
                MODULES.join(", ")
            ))
            .help(format!("correct `prefix`, or run `apt-get install {PACKAGES}`")),
        })?;
        Ok(Self { compiler: tools::require("g++", PACKAGES)?, include, libraries })
    }

    fn under(prefix: &Path) -> Option<(PathBuf, Vec<PathBuf>)> {
        let include = with_children(prefix.join("include"))
            .into_iter()
            .find(|f| f.join("ns3/simulator.h").is_file())?;
        let folders =
            ["lib".into(), "lib64".into(), format!("lib/{}-linux-gnu", std::env::consts::ARCH)];
        let files: Vec<PathBuf> =
            folders.iter().flat_map(|folder| with_children(prefix.join(folder))).collect();
        let library = |module: &&str| files.iter().find(|file| is_library(file, module)).cloned();
        Some((include, MODULES.iter().map(library).collect::<Option<_>>()?))
    }

    pub fn describe(&self) -> String {
        let core = &self.libraries[MODULES.len() - 1];
        let real = core.canonicalize().unwrap_or(core.clone());
        format!(
            "{} {}",
            real.file_name().unwrap_or_default().display(),
            tools::stamp(core).unwrap_or_default()
        )
    }

    pub fn driver(&self) -> Result<PathBuf> {
        let mut command = Command::new(&self.compiler);
        command
            .args(["-O2", "-std=c++20", "driver.cc", "-o", "driver", "-I"])
            .arg(&self.include)
            .args(&self.libraries);
        command.args(["-Xlinker", "-rpath", "-Xlinker"]).args(self.libraries[0].parent());
        let how = format!("{command:?} {}", self.describe());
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
}

pub const PREFIX: Param =
    Param::new("prefix", Kind::Text, "The folder with ns-3's include/ and lib/")
        .or_words(&["system"])
        .default("system");
