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

/// Goes before a folder of libraries. The old kind of run path also holds for what those libraries
/// load, and beats `LD_LIBRARY_PATH`.
pub const LINK_BY_RUN_PATH: &[&str] = if cfg!(target_os = "linux") {
    &["-Wl,--disable-new-dtags", "-Xlinker", "-rpath", "-Xlinker"]
} else {
    &["-Xlinker", "-rpath", "-Xlinker"]
};

struct Profile {
    name: &'static str,
    /// What it adds to a library's name.
    ending: &'static str,
}

/// From the most optimised down.
const PROFILES: [Profile; 5] = [
    Profile { name: "optimized", ending: "-optimized" },
    Profile { name: "release", ending: "-release" },
    Profile { name: "release", ending: "" },
    Profile { name: "default", ending: "-default" },
    Profile { name: "debug", ending: "-debug" },
];

/// One build of ns-3. Debian has `libns3-core.so`, and ns-3's own build `libns3.41-core-optimized.so`.
pub struct Installation {
    /// Holds `ns3/`.
    pub include: PathBuf,
    pub libraries: PathBuf,
    /// What comes before and after the module in a library's name.
    before_module: String,
    after_module: String,
    pub version: String,
    pub profile: &'static str,
}

/// What is directly in a folder, in order.
fn children(folder: &Path) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(folder) else { return Vec::new() };
    let mut all: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    all.sort();
    all
}

fn with_children(folder: PathBuf) -> Vec<PathBuf> {
    let mut all = children(&folder);
    all.insert(0, folder);
    all
}

/// A tree has its builds in `build/`, or in a folder each under that.
fn roots(prefix: &Path) -> Vec<PathBuf> {
    let mut roots = vec![prefix.to_path_buf()];
    roots.extend(with_children(prefix.join("build")));
    roots
}

/// The folder that holds `ns3/`.
fn headers_under(root: &Path) -> Option<PathBuf> {
    let mut folders = with_children(root.join("include")).into_iter();
    folders.find(|folder| folder.join("ns3/simulator.h").is_file())
}

impl Installation {
    pub fn find(options: &Params) -> Result<Self> {
        let prefix = options.word(&PREFIX);
        if prefix == "system" {
            let found = ["/usr/local", "/usr"].map(Path::new).into_iter().find_map(Self::best);
            return found.ok_or_else(|| tools::missing("ns-3", PACKAGES));
        }
        let folder = options.locate(prefix).canonicalize().ok();
        folder.and_then(|folder| Self::best(&folder)).ok_or_else(|| {
            Error::input(format!("{prefix} has no ns-3 with the modules {}", MODULES.join(", ")))
                .help(format!("correct `prefix`, or run `scripts/build-ns3 {prefix}`"))
        })
    }

    /// The build whose `core` library a program has loaded, with the headers under `prefix` or else
    /// those nearest to it.
    pub fn loaded(core: &Path, prefix: Option<&Path>) -> Result<Self> {
        // `/usr/lib/x86_64-linux-gnu/libns3-core.so` is the farthest from its root.
        let near = || core.ancestors().skip(2).take(2).map(PathBuf::from).collect();
        let include = prefix.map_or_else(near, roots).iter().find_map(|root| headers_under(root));
        let include = include.ok_or_else(|| {
            let place = match prefix {
                Some(prefix) => format!("under {}", prefix.display()),
                None => format!("near {}, which the program loads", core.display()),
            };
            Error::input(format!("there are no headers of ns-3 {place}")).help(
                "give the folder that has include/ns3 as --prefix; Debian has them in libns3-dev",
            )
        })?;
        Self::of_core(core, &include).ok_or_else(|| {
            Error::input(format!("ns-3 is linked statically into {}", core.display()))
                .help("build it with a shared library for each module, as ns-3 does by default")
        })
    }

    /// The most optimised build.
    fn best(prefix: &Path) -> Option<Self> {
        let all = roots(prefix).into_iter().flat_map(|root| Self::all_under(&root));
        all.min_by_key(|found| PROFILES.iter().position(|known| known.name == found.profile))
    }

    fn all_under(root: &Path) -> Vec<Self> {
        let Some(include) = headers_under(root) else { return Vec::new() };
        let of_architecture = format!("lib/{}-linux-gnu", std::env::consts::ARCH);
        let mut all = Vec::new();
        for folder in ["lib", "lib64", &of_architecture] {
            // Of two releases, the later comes first.
            let files = children(&root.join(folder)).into_iter().rev();
            let linkable = files.filter(|file| !file.to_string_lossy().contains(".so."));
            all.extend(linkable.filter_map(|file| Self::of_core(&file, &include)));
        }
        all.retain(|found| MODULES.iter().all(|module| found.library(module).is_some()));
        all
    }

    /// The build whose core library this file is, if it is one.
    pub fn of_core(file: &Path, include: &Path) -> Option<Self> {
        let name = file.file_name()?.to_str()?;
        let (before, after) = name.split_once("-core").or_else(|| name.split_once("-monolib"))?;
        let release = before.strip_prefix("libns")?;
        let (ending, _) = after.split_once(".so").or_else(|| after.split_once(".dylib"))?;
        let real = file.canonicalize().ok()?;
        let version = match real.to_string_lossy().rsplit_once(".so.") {
            Some((_, minor)) if release == "3" => format!("3.{minor}"),
            _ => release.into(),
        };
        Some(Self {
            include: include.into(),
            libraries: file.parent()?.into(),
            before_module: before.into(),
            after_module: after.into(),
            version,
            profile: PROFILES.iter().find(|known| known.ending == ending)?.name,
        })
    }

    pub fn library(&self, module: &str) -> Option<PathBuf> {
        let name = format!("{}-{module}{}", self.before_module, self.after_module);
        Some(self.libraries.join(name)).filter(|file| file.is_file())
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
