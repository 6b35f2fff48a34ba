//! `simbench init`.

use std::fs::File;
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Result, cannot_write};

use crate::base::{console, shell_word};

/// Each file's path from the new folder, and the files whose texts it joins.
macro_rules! files {
    ($($name:literal => $($source:literal)|+),* $(,)?) => {
        &[$(($name, concat!($(include_str!($source)),+))),*]
    };
}

/// `build.rs` writes these two, and says why.
const TOUR: Files = include!(concat!(env!("OUT_DIR"), "/tour.rs"));
const PAPERS: Files = include!(concat!(env!("OUT_DIR"), "/papers.rs"));
const SCRIPTS: Files = files![
    "scripts/papers" => "scripts/papers",
    "scripts/round-waits" => "scripts/round-waits",
    "scripts/fetch-wans" => "scripts/fetch-wans",
    "scripts/build-ns3" => "scripts/build-ns3",
    "scripts/install-packages" => "scripts/install-packages",
];
const KIT: Files = files![
    "simbench.h" => "kit/simbench.h",
    "engine.c" => "kit/engine.c",
    "optimistic.c" => "kit/optimistic.c",
    "experiments.toml" => "kit/engine.toml",
];
const EXAMPLES: Files = files![
    "examples/engine.py" => "templates/engine.py",
    "examples/events.py" => "templates/events.py",
];
const SLURM: Files =
    files!["job.sbatch" => "templates/job.sbatch", "experiments.toml" => "templates/cluster.toml"];
const SUITE: Files = files![
    "experiments.toml" => "templates/suite/defaults.toml" | "templates/suite/packets.toml" | "templates/suite/tcp.toml",
    "without-tcp.toml" => "templates/suite/defaults.toml" | "templates/suite/packets.toml",
];

type Files = &'static [(&'static str, &'static str)];

#[derive(clap::Args)]
#[command(after_help = "Example:\n  simbench init study && simbench sweep study/experiments.toml")]
pub struct Arguments {
    /// Where to write them
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// Write the C kit for an engine of your own, with an example and its experiment
    #[arg(long, group = "kind")]
    engine: bool,
    /// Write the manual's examples in Python: an engine, and a simulator for `profile --events`
    #[arg(long, group = "kind")]
    examples: bool,
    /// Write a Slurm job, with an experiment in strong and one in weak scaling
    #[arg(long, group = "kind")]
    slurm: bool,
    /// Write the standard suite, whose sweep gives a scorecard
    #[arg(long, group = "kind")]
    suite: bool,
    /// Write the experiments that reproduce the papers, and their scripts
    #[arg(long, group = "kind")]
    papers: bool,
}

pub fn init(arguments: &Arguments) -> Result<()> {
    let folder = &arguments.dir;
    let files = arguments.files();
    for (name, _) in &files {
        if folder.join(name).symlink_metadata().is_ok() {
            return Err(Error::input(format!("{} exists already", arguments.shown(name)))
                .help("move it, or name another folder"));
        }
    }
    std::fs::create_dir_all(folder).map_err(cannot_write(folder))?;
    for (name, template) in &files {
        write(folder, name, template)?;
    }
    if arguments.slurm && !cfg!(feature = "mpi") {
        console::tell(
            "note: this simbench was built without MPI, which the job needs; build or install it again with --features mpi",
        );
    }
    let written: Vec<_> = files.iter().map(|(name, _)| arguments.shown(name)).collect();
    console::print(format!("wrote {}; run it with {}", written.join(", "), arguments.next_step()))
}

fn write(folder: &Path, name: &str, template: &str) -> Result<()> {
    let word =
        |path: std::io::Result<PathBuf>| shell_word(&path.unwrap_or_default().to_string_lossy());
    let text = template
        .replace("@FOLDER@", &word(folder.canonicalize()))
        .replace("@SIMBENCH@", &word(std::env::current_exe()));
    let path = folder.join(name);
    let mode = if name.starts_with("scripts/") { 0o777 } else { 0o666 };
    std::fs::create_dir_all(path.parent().unwrap_or(folder))
        .and_then(|()| File::options().write(true).create_new(true).mode(mode).open(&path))
        .and_then(|mut file| file.write_all(text.as_bytes()))
        .map_err(cannot_write(&path))
}

impl Arguments {
    fn files(&self) -> Vec<(&'static str, &'static str)> {
        match self {
            Self { engine: true, .. } => KIT.into(),
            Self { examples: true, .. } => EXAMPLES.into(),
            Self { slurm: true, .. } => SLURM.into(),
            Self { suite: true, .. } => SUITE.into(),
            Self { papers: true, .. } => [PAPERS, SCRIPTS].concat(),
            _ => TOUR.into(),
        }
    }

    /// The path of a file, as the user would type it.
    fn shown(&self, name: &str) -> String {
        let path = self.dir.join(name);
        path.strip_prefix(".").unwrap_or(&path).display().to_string()
    }

    fn next_step(&self) -> String {
        let word = |name| shell_word(&self.shown(name));
        let sweep = format!("`simbench sweep {}`", word("experiments.toml"));
        match self {
            Self { engine: true, .. } => {
                format!("`mpicc -O2 -o {} {}`, and then {sweep}", word("engine"), word("engine.c"))
            }
            Self { examples: true, .. } => {
                format!("`simbench profile --events <(python3 {})`", word("examples/events.py"))
            }
            Self { slurm: true, .. } => format!("`sbatch --nodes=N {}`", word("job.sbatch")),
            Self { papers: true, .. } => format!("`{} simbench`", word("scripts/papers")),
            _ => sweep,
        }
    }
}
