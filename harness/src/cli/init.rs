//! `simbench init`.

use std::fs::File;
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use simbench_kernel::{Error, Result, cannot_write};

use crate::base::{console, shell_word};

/// Each file's path from the new folder, and the files whose texts it joins.
macro_rules! files {
    ($($name:literal => $($source:literal)|+),* $(,)?) => {
        &[$(($name, concat!($(include_str!($source)),+))),*]
    };
}

/// The tour and the papers' experiments are copies of the checkout's. Editing those must not make a
/// new build, whose sweep would start again from nothing.
const TOUR: Files = files!["experiments.toml" => "templates/tour.toml"];
const PAPERS: Files = files![
    "experiments/barnes.toml" => "templates/papers/barnes.toml",
    "experiments/elp.toml" => "templates/papers/elp.toml",
    "experiments/fpga.toml" => "templates/papers/fpga.toml",
    "experiments/ns3-parallel.toml" => "templates/papers/ns3-parallel.toml",
    "experiments/ns3-tcp.toml" => "templates/papers/ns3-tcp.toml",
    "experiments/peers.toml" => "templates/papers/peers.toml",
    "experiments/unison.toml" => "templates/papers/unison.toml",
    "experiments/unison-wans.toml" => "templates/papers/unison-wans.toml",
    "experiments/phold.toml" => "templates/papers/phold.toml",
    "experiments/collectives.toml" => "templates/papers/collectives.toml",
    "experiments/optimism.toml" => "templates/papers/optimism.toml",
    "experiments/forecast.toml" => "templates/papers/forecast.toml",
    "experiments/flows/100kB.csv" => "templates/papers/flows/100kB.csv",
    "experiments/flows/10MB.csv" => "templates/papers/flows/10MB.csv",
    "experiments/flows/1MB.csv" => "templates/papers/flows/1MB.csv",
    "experiments/flows/eight-long.csv" => "templates/papers/flows/eight-long.csv",
    "scripts/papers" => "scripts/papers",
    "scripts/round-waits" => "scripts/round-waits",
    "scripts/fetch-wans" => "scripts/fetch-wans",
    "scripts/build-ns3" => "scripts/build-ns3",
    "scripts/install-packages" => "scripts/install-packages",
];
const KIT: Files = files!["simbench.h" => "kit/simbench.h", "engine.c" => "kit/engine.c", "optimistic.c" => "kit/optimistic.c", "experiments.toml" => "kit/engine.toml"];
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
    let files = match arguments {
        Arguments { engine: true, .. } => KIT,
        Arguments { slurm: true, .. } => SLURM,
        Arguments { suite: true, .. } => SUITE,
        Arguments { papers: true, .. } => PAPERS,
        _ => TOUR,
    };
    let shown = |name: &str| {
        let path = folder.join(name);
        path.strip_prefix(".").unwrap_or(&path).display().to_string()
    };
    if let Some((name, _)) =
        files.iter().find(|file| folder.join(file.0).symlink_metadata().is_ok())
    {
        return Err(Error::input(format!("{} exists already", shown(name)))
            .help("move it, or name another folder"));
    }
    std::fs::create_dir_all(folder).map_err(cannot_write(folder))?;
    for (name, text) in files {
        let (path, whole) = (folder.join(name), |path: std::io::Result<PathBuf>| {
            shell_word(&path.unwrap_or_default().to_string_lossy())
        });
        let text = text
            .replace("@FOLDER@", &whole(folder.canonicalize()))
            .replace("@SIMBENCH@", &whole(std::env::current_exe()));
        let mode = if name.starts_with("scripts/") { 0o777 } else { 0o666 };
        std::fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| File::options().write(true).create_new(true).mode(mode).open(&path))
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(cannot_write(&path))?;
    }
    let written: Vec<_> = files.iter().map(|file| shown(file.0)).collect();
    let [file, engine, source, job] = ["experiments.toml", "engine", "engine.c", "job.sbatch"]
        .map(|name| shell_word(&shown(name)));
    let next = match arguments {
        Arguments { engine: true, .. } => {
            format!("`mpicc -O2 -o {engine} {source}`, and then `simbench sweep {file}`")
        }
        Arguments { slurm: true, .. } => format!("`sbatch --nodes=N {job}`"),
        Arguments { papers: true, .. } => {
            format!("`{} simbench`", shell_word(&shown("scripts/papers")))
        }
        _ => format!("`simbench sweep {file}`"),
    };
    if arguments.slurm && !cfg!(feature = "mpi") {
        console::tell(
            "note: this simbench was built without MPI, which the job needs; build it with --features mpi",
        );
    }
    console::print(format!("wrote {}; run it with {next}", written.join(", ")))
}
