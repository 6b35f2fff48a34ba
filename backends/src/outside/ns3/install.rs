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
const PROFILES: [Profile; 7] = [
    Profile { name: "optimized", ending: "-optimized" },
    Profile { name: "release", ending: "-release" },
    Profile { name: "release", ending: "" },
    Profile { name: "relwithdebinfo", ending: "-relwithdebinfo" },
    Profile { name: "minsizerel", ending: "-minsizerel" },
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

/// A tree has its builds in `build/`, or in a folder each under that. pip puts all in `ns3/`.
fn roots(prefix: &Path) -> Vec<PathBuf> {
    let mut roots = vec![prefix.to_path_buf(), prefix.join("ns3")];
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
            let is_free = children(&options.locate(prefix)).is_empty();
            let place = if is_free { prefix } else { "NEW_FOLDER" };
            Error::input(format!("{prefix} has no ns-3 with the modules {}", MODULES.join(", ")))
                .help(format!("correct `prefix`, or run `scripts/build-ns3 {place}`"))
        })
    }

    /// The build whose `core` library a program has loaded, with the headers under `prefix` or else
    /// those nearest to it.
    pub fn loaded(core: &Path, prefix: Option<&Path>) -> Result<Self> {
        // `/usr/lib/x86_64-linux-gnu/libns3-core.so` is the farthest from its root.
        // The loader may have found it through a link, such as that from `/lib`.
        let real = core.canonicalize().unwrap_or_else(|_| core.into());
        let near = || real.ancestors().skip(2).take(2).map(PathBuf::from).collect();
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

    /// Only a library that logs asks whether a component is enabled, or holds the text of a log
    /// message. The question is inline from 3.46 on, which leaves the text.
    pub fn has_logging(&self) -> Option<bool> {
        let bytes = std::fs::read(self.library("point-to-point")?).ok()?;
        let has = |text: &str| bytes.windows(text.len()).any(|window| window == text.as_bytes());
        Some(has("LogComponent9IsEnabled") || has("UID is "))
    }

    /// The compiler's flag for the C++ that its headers are written in.
    pub fn standard(&self) -> &'static str {
        let minor = self.version.split('.').nth(1).and_then(|minor| minor.parse::<u32>().ok());
        // A tree between releases has no number.
        if minor.is_none_or(|minor| minor >= 46) { "-std=c++2b" } else { "-std=c++20" }
    }

    /// Whether its `mpi` module was built with MPICH or a library that derives from that.
    pub fn uses_mpich(&self) -> bool {
        let module = self.library("mpi").and_then(|module| std::fs::read(module).ok());
        let has = |bytes: &[u8], name: &str| {
            bytes.windows(name.len()).any(|window| window == name.as_bytes())
        };
        module.is_some_and(|bytes| has(&bytes, "MPI_Init") && !has(&bytes, "ompi_"))
    }

    /// Changes when ns-3 is built again.
    pub fn describe(&self) -> String {
        let stamps = MODULES.iter().filter_map(|module| tools::stamp(&self.library(module)?));
        format!("ns-{} {} {}", self.version, self.profile, stamps.collect::<Vec<_>>().join(" "))
    }
}

#[cfg(test)]
mod tests {
    use simbench_kernel::Scratch;

    use super::*;

    /// The files of a build under `folder`, each of whose libraries holds `symbols`.
    fn found(folder: &str, version: &str, ending: &str, symbols: &str) -> Installation {
        let scratch = Scratch::new().unwrap();
        let root = scratch.path().join(folder);
        for inner in ["include/ns3", "lib"] {
            std::fs::create_dir_all(root.join(inner)).unwrap();
        }
        std::fs::write(root.join("include/ns3/simulator.h"), "").unwrap();
        for module in MODULES.into_iter().chain(["mpi"]) {
            std::fs::write(root.join(format!("lib/libns{version}-{module}{ending}.so")), symbols)
                .unwrap();
        }
        let installation = Installation::best(scratch.path()).unwrap();
        assert_eq!(installation.has_logging(), Some(symbols.contains("UID is")));
        assert_eq!(installation.uses_mpich(), symbols == "MPI_Init");
        installation
    }

    #[test]
    fn each_profile_and_layout_is_found() {
        for profile in ["optimized", "relwithdebinfo", "minsizerel", "default", "debug"] {
            assert_eq!(found("build", "3.41", &format!("-{profile}"), "MPI_Init").profile, profile);
        }
        assert_eq!(
            found("ns3", "3.44", "", "MPI_Init ompi_mpi_comm_world LogGetTimePrinter").standard(),
            "-std=c++20"
        );
        assert_eq!(found("", "3.46.1", "", "UID is ").standard(), "-std=c++2b");
    }
}
