//! Finds ns-3 on this machine.

use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Kind, Param, Params, Result};

use crate::base::tools;

pub const PREFIX: Param =
    Param::new("prefix", Kind::Text, "The folder where ns-3 is installed, or the root of its tree")
        .or_words(&["system"])
        .default("system");

pub const PACKAGES: &str = "g++ libns3-dev libgsl-dev libsqlite3-dev libxml2-dev";
pub const MODULES: [&str; 5] = ["internet", "traffic-control", "point-to-point", "network", "core"];

/// Each profile with the ending that it gives a library's name, from the most optimised down.
const PROFILES: [(&str, &str); 5] = [
    ("optimized", "-optimized"),
    ("release", "-release"),
    ("release", ""),
    ("default", "-default"),
    ("debug", "-debug"),
];

/// One build of ns-3. Debian has `libns3-core.so`, and ns-3's own build `libns3.41-core-optimized.so`.
pub struct Installation {
    /// Holds `ns3/`.
    pub include: PathBuf,
    pub libraries: PathBuf,
    /// What comes before and after the module in a library's name.
    name: (String, String),
    pub version: String,
    pub profile: &'static str,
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

impl Installation {
    pub fn find(options: &Params) -> Result<Self> {
        let prefix = options.word(&PREFIX);
        if prefix == "system" {
            let found =
                ["/usr/local", "/usr"].into_iter().find_map(|prefix| Self::best(Path::new(prefix)));
            return found.ok_or_else(|| tools::missing("ns-3", PACKAGES));
        }
        let found =
            options.locate(prefix).canonicalize().ok().and_then(|prefix| Self::best(&prefix));
        found.ok_or_else(|| {
            Error::input(format!("{prefix} has no ns-3 with the modules {}", MODULES.join(", ")))
                .help(format!("correct `prefix`, or run `scripts/build-ns3 {prefix}`"))
        })
    }

    /// The most optimised build. A tree has its builds in `build/`, or in a folder each under that.
    fn best(prefix: &Path) -> Option<Self> {
        let roots = [vec![prefix.into()], with_children(prefix.join("build"))].concat();
        let all = roots.iter().flat_map(|root| Self::all_under(root));
        all.min_by_key(|found| PROFILES.iter().position(|known| known.0 == found.profile))
    }

    fn all_under(root: &Path) -> Vec<Self> {
        let mut includes = with_children(root.join("include")).into_iter();
        let Some(include) = includes.find(|folder| folder.join("ns3/simulator.h").is_file()) else {
            return Vec::new();
        };
        let folders =
            ["lib".into(), "lib64".into(), format!("lib/{}-linux-gnu", std::env::consts::ARCH)];
        // Of two releases, the later comes first.
        let files =
            folders.iter().flat_map(|folder| with_children(root.join(folder)).into_iter().rev());
        let all = files.filter_map(|file| Self::of_core(&file, &include));
        all.filter(|found| MODULES.iter().all(|module| found.library(module).is_some())).collect()
    }

    /// The build whose core library this file is, if it is one.
    fn of_core(file: &Path, include: &Path) -> Option<Self> {
        let (start, end) = file.file_name()?.to_str()?.split_once("-core")?;
        let (release, ending) =
            (start.strip_prefix("libns")?, end.strip_suffix(".so").or(end.strip_suffix(".dylib"))?);
        let real = file.canonicalize().ok()?;
        let version = match real.to_string_lossy().rsplit_once(".so.") {
            Some((_, minor)) if release == "3" => format!("3.{minor}"),
            _ => release.into(),
        };
        Some(Self {
            include: include.into(),
            libraries: file.parent()?.into(),
            name: (start.into(), end.into()),
            version,
            profile: PROFILES.iter().find(|known| known.1 == ending)?.0,
        })
    }

    pub fn library(&self, module: &str) -> Option<PathBuf> {
        let (start, end) = &self.name;
        Some(self.libraries.join(format!("{start}-{module}{end}"))).filter(|file| file.is_file())
    }

    /// Only a library that logs asks whether a log component is enabled.
    pub fn has_logging(&self) -> Option<bool> {
        let bytes = std::fs::read(self.library("point-to-point")?).ok()?;
        let symbol = b"LogComponent9IsEnabled";
        Some(bytes.windows(symbol.len()).any(|window| window == symbol))
    }

    /// Changes when ns-3 is built again.
    pub fn describe(&self) -> String {
        let stamps = MODULES.iter().filter_map(|module| tools::stamp(&self.library(module)?));
        format!("ns-{} {} {}", self.version, self.profile, stamps.collect::<Vec<_>>().join(" "))
    }
}
