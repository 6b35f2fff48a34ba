//! Starts MPI ranks, and hears how they did.
//!
//! The ranks report on their standard output, which every launcher forwards, so nothing depends on
//! a shared folder.

mod environment;
mod output;
mod template;

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use simbench_kernel::{Error, Metric, Outcome, Params, Result, cores};

use crate::base::tools;
pub use environment::prepare;
pub use template::{HOSTFILE, LAUNCHER, Launch};

/// A backend whose ranks are not its descendants gives this, known or not. A sweep would otherwise
/// count them as other load.
pub const OTHER_LOAD: Metric =
    Metric::new("other_load", "The cores that other processes used on the busiest host");

const ADVICE: &str = "check that `launcher` belongs to the MPI library that the program was built \
                      with, and that it can start `hostname`";
const ADVICE_ON_SRUN: &str = "`srun --mpi=list` shows the plugins: Open MPI needs --mpi=pmix, and \
                              MPICH --mpi=pmi2. Or set `launcher` to \"mpiexec -n {workers}\"";

/// Whether the ranks are sure to be on this machine.
pub fn is_local(options: &Params) -> bool {
    options.is_word(&HOSTFILE) && template::is_default(options) && !is_in_batch_job()
}

/// In a job of a cluster's, the ranks are spread over the job's machines.
pub fn is_in_batch_job() -> bool {
    ["SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID"].iter().any(|name| std::env::var_os(name).is_some())
}

/// Only the default launcher can be missing from a machine; any other that fails is a failed run.
pub fn check_ready(options: &Params) -> Result<()> {
    let is_there = |program| tools::find(program).is_some();
    if !template::is_default(options)
        || is_there("mpirun")
        || (is_in_batch_job() && is_there("srun"))
    {
        return Ok(());
    }
    Err(Error::input("mpirun is not on the PATH")
        .help("run `apt-get install openmpi-bin`, or set `launcher`"))
}

/// Runs `program` on the ranks. Returns what `read` makes of the first line that is a result.
pub fn run(
    options: &Params,
    launch: Launch,
    program: &[OsString],
    read: impl FnMut(&str) -> Option<Result<Outcome>>,
) -> Result<Outcome> {
    if std::env::var_os("OMPI_COMM_WORLD_RANK").is_some() {
        return Err(Error::input("simbench starts the ranks itself").help("run it without mpirun"));
    }
    if !options.is_word(&HOSTFILE) && !Path::is_file(options.path(&HOSTFILE)) {
        return Err(Error::input(format!("cannot read {}", options.path(&HOSTFILE).display())));
    }
    let words = launch.words(options)?;
    let mut command = Command::new(&words[0]);
    let is_srun = Path::new(&words[0]).ends_with("srun");
    command.args(&words[1..]);
    let is_crowded = launch.ranks * launch.threads > cores();
    let prepared = prepare(&mut command, is_local(options), is_crowded);
    if is_srun && template::is_default(options) {
        command.env_remove("SLURM_NTASKS_PER_NODE");
    } else if is_srun
        && !Launch::has_slurm_default()
        && let Some(plugin) = launch.slurm_plugin()
    {
        command.env("SLURM_MPI_TYPE", plugin);
    }
    let child = command
        .args(program)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    let mut child =
        child.map_err(|cause| Error::input(format!("cannot run {}: {cause}", words[0])))?;
    // Rank 0 ends when this closes, and the launcher then ends the rest, however this process dies.
    let mut input = child.stdin.take();
    if let Some(pipe) = &mut input {
        _ = pipe.write_all(b"\n");
    }
    let (verdict, said) = output::listen(&mut child, read);
    let status =
        child.wait().map_err(|cause| Error::failure(format!("lost {}: {cause}", words[0])))?;
    let Some(outcome) = verdict else {
        let message =
            format!("{} ended without a result ({status}): {}", words[0], output::excerpt(&said));
        return Err(Error::failure(message).help(if is_srun { ADVICE_ON_SRUN } else { ADVICE }));
    };
    let mut outcome = outcome?;
    if !is_local(options) && outcome.measures().all(|(name, _)| name != OTHER_LOAD.name) {
        outcome = outcome.with(OTHER_LOAD, None::<f64>);
    }
    if let Some(note) = prepared.note {
        outcome = outcome.with_note(note);
    }
    Ok(outcome)
}
