//! `simbench init`.

use std::io::Write;
use std::path::PathBuf;

use simbench_kernel::{Error, Result, cannot_write};

use crate::base::{console, shell_word};

/// A copy of the checkout's `experiments.toml`. Editing that one must not make a new build, whose
/// sweep would start again from nothing.
const TOUR: &str = include_str!("tour.toml");

const KIT: [(&str, &str); 3] = [
    ("simbench.h", include_str!("kit/simbench.h")),
    ("engine.c", include_str!("kit/engine.c")),
    ("experiments.toml", include_str!("kit/engine.toml")),
];

const SLURM: [(&str, &str); 2] = [
    ("job.sbatch", include_str!("templates/job.sbatch")),
    ("experiments.toml", include_str!("templates/cluster.toml")),
];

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
}

pub fn init(arguments: &Arguments) -> Result<()> {
    let folder = &arguments.dir;
    let files: &[(&str, &str)] = match arguments {
        Arguments { engine: true, .. } => &KIT,
        Arguments { slurm: true, .. } => &SLURM,
        _ => &[("experiments.toml", TOUR)],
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
        std::fs::File::create_new(&path)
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
        _ => format!("`simbench sweep {file}`"),
    };
    if arguments.slurm && !cfg!(feature = "mpi") {
        console::tell(
            "note: this simbench was built without MPI, which the job needs; build it with --features mpi",
        );
    }
    console::print(format!("wrote {}; run it with {next}", written.join(", ")))
}
