//! Starts MPI ranks, and hears how they did.
//!
//! The ranks report on their standard output, which every launcher forwards, so nothing depends on
//! a shared folder.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use simbench_kernel::{Error, Kind, Param, Params, Request, Result, Scratch, cores};

use super::tools;

/// What Open MPI prints once it has given up on the ranks.
const LAST_WORDS: [&str; 2] = ["exited on signal", "exited with non-zero status"];
/// How long a launcher may stay silent when the run is over. Many ranks take a while to finalise.
const AFTER_FAILURE: Duration = Duration::from_secs(5);
const AFTER_SUCCESS: Duration = Duration::from_secs(60);

pub const LAUNCHER: Param = Param::new(
    "launcher",
    Kind::Text,
    "The command that starts the ranks, with {workers} and {hostfile} filled in; no shell reads it",
)
.default("mpirun -n {workers}");

pub const HOSTFILE: Param = Param::new(
    "hostfile",
    Kind::Path,
    "A file of hosts, given to the launcher as --hostfile unless it has {hostfile}",
)
.or_words(&["none"])
.default("none");

/// The launcher's program and arguments. The template is split into words before anything is
/// filled in, so a path stays one word.
fn launcher(options: &Params, workers: usize) -> Result<Vec<String>> {
    let template = options.word(&LAUNCHER);
    let words = shlex::split(template).filter(|words| !words.is_empty());
    let mut words =
        words.ok_or_else(|| Error::input("`launcher` is empty or has an open quote"))?;
    let hostfile = (!options.is_word(&HOSTFILE)).then(|| options.path(&HOSTFILE).to_string_lossy());
    match (&hostfile, template.contains("{hostfile}")) {
        (None, true) => {
            return Err(Error::input("`launcher` has {hostfile}, but `hostfile` is not set"));
        }
        (Some(_), false) => words.extend(["--hostfile".into(), "{hostfile}".into()]),
        _ => {}
    }
    let (workers, hostfile) = (workers.to_string(), hostfile.unwrap_or_default());
    let fill = |word: String| word.replace("{workers}", &workers).replace("{hostfile}", &hostfile);
    Ok(words.into_iter().map(fill).collect())
}

fn is_default_launcher(options: &Params) -> bool {
    Some(options.word(&LAUNCHER)) == LAUNCHER.default_text()
}

/// Whether the ranks are sure to be on this machine.
pub fn is_local(options: &Params) -> bool {
    options.is_word(&HOSTFILE) && is_default_launcher(options) && !is_in_batch_job()
}

/// In a job of a cluster's, `mpirun` spreads the ranks over the job's machines.
pub fn is_in_batch_job() -> bool {
    ["SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID"].iter().any(|name| std::env::var_os(name).is_some())
}

/// Only the default launcher can be missing from a machine; any other that fails is a failed run.
pub fn check_ready(options: &Params) -> Result<()> {
    if tools::find("mpirun").is_some() || !is_default_launcher(options) {
        return Ok(());
    }
    Err(Error::input("mpirun is not on the PATH")
        .help("run `apt-get install openmpi-bin`, or set `launcher`"))
}

/// Runs `program` on the ranks, which keep so many `threads` busy. Returns what `read` makes of the
/// first line that is a result.
pub fn run<T>(
    request: &Request,
    program: &[OsString],
    threads: usize,
    read: impl Fn(&str) -> Option<Result<T>>,
) -> Result<T> {
    if ["OMPI_COMM_WORLD_RANK", "PMI_RANK"].iter().any(|name| std::env::var_os(name).is_some()) {
        return Err(Error::input("simbench starts the ranks itself").help("run it without mpirun"));
    }
    let options = &request.options;
    if !options.is_word(&HOSTFILE) && !Path::is_file(options.path(&HOSTFILE)) {
        return Err(Error::input(format!("cannot read {}", options.path(&HOSTFILE).display())));
    }
    let words = launcher(options, request.workers)?;
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args(program);
    let _session = prepare_open_mpi(&mut command, threads, is_local(options));
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child =
        child.map_err(|cause| Error::input(format!("cannot run {}: {cause}", words[0])))?;

    // Rank 0 ends when this closes, and the launcher then ends the rest, however this process dies.
    let mut input = child.stdin.take();
    _ = input.as_mut().map(|pipe| pipe.write_all(b"\n"));
    let (verdict, said) = listen(&mut child, read);
    let status =
        child.wait().map_err(|cause| Error::failure(format!("lost {}: {cause}", words[0])))?;
    verdict.unwrap_or_else(|| {
        let said = excerpt(&said);
        Err(Error::failure(format!("{} ended without a result ({status}): {said}", words[0])))
    })
}

/// The first rank's result, and whatever else the launcher prints. Open MPI 4 can deadlock as it cleans up
/// after a rank that died, so a launcher that lingers once the run is over is ended.
fn listen<T>(
    launcher: &mut Child,
    read: impl Fn(&str) -> Option<Result<T>>,
) -> (Option<Result<T>>, String) {
    let (sender, lines) = mpsc::channel();
    launcher.stdout.take().into_iter().for_each(|pipe| forward(pipe, sender.clone()));
    launcher.stderr.take().into_iter().for_each(|pipe| forward(pipe, sender.clone()));
    drop(sender);
    let (mut verdict, mut said, mut patience) = (None, String::new(), Duration::MAX);
    loop {
        let line = match lines.recv_timeout(patience) {
            Ok(line) => line,
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {
                _ = launcher.kill();
                break;
            }
        };
        if LAST_WORDS.iter().any(|words| line.contains(words)) {
            patience = AFTER_FAILURE;
        }
        match read(&line) {
            Some(read) => {
                patience = patience.min(if read.is_ok() { AFTER_SUCCESS } else { AFTER_FAILURE });
                verdict.get_or_insert(read);
            }
            None => said += &format!("{line}\n"),
        }
    }
    (verdict, said)
}

fn forward(pipe: impl Read + Send + 'static, to: Sender<String>) {
    std::thread::spawn(move || {
        let mut lines = BufReader::new(pipe).split(b'\n').map_while(std::io::Result::ok);
        lines.try_for_each(|line| to.send(String::from_utf8_lossy(&line).into_owned()))
    });
}

/// Lets Open MPI 4 and 5 run as root, in a container, with more ranks than cores, and with threads.
/// Other MPI libraries ignore these, and a user's own settings take precedence.
/// The folder that is returned must outlive the run.
pub fn prepare_open_mpi(command: &mut Command, threads: usize, is_local: bool) -> Option<Scratch> {
    let settings = [
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
        ("OMPI_MCA_hwloc_base_binding_policy", "none"),
        ("PRTE_MCA_hwloc_default_binding_policy", "none"),
        // Containers forbid the system call that the default needs.
        ("OMPI_MCA_btl_vader_single_copy_mechanism", "none"),
    ]
    .into_iter()
    .chain((threads > cores()).then_some(("OMPI_MCA_mpi_yield_when_idle", "1")));
    command.envs(settings.filter(|(name, _)| std::env::var_os(name).is_none()));
    // Open MPI 4 removes its shared session folder as it ends, which breaks a run that is starting.
    let session = is_local.then(Scratch::new)?.ok()?;
    command.env("OMPI_MCA_orte_top_session_dir", session.path());
    Some(session)
}

/// The lines that name a signal or an error, if there are any, and otherwise the first few.
fn excerpt(said: &str) -> String {
    let lines = said.lines().map(str::trim).filter(|line| line.contains(char::is_alphanumeric));
    let signals: Vec<&str> = lines
        .clone()
        .filter(|line| line.contains("on signal") || line.starts_with("error: "))
        .take(2)
        .collect();
    if signals.is_empty() { lines.take(8).collect::<Vec<_>>().join(" ") } else { signals.join(" ") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(template: &str, hostfile: &str) -> Result<Vec<String>> {
        let given =
            [("launcher", LAUNCHER.parse(template)?), ("hostfile", HOSTFILE.parse(hostfile)?)];
        launcher(&Params::new(&[LAUNCHER, HOSTFILE], &given)?, 3)
    }

    #[test]
    fn a_template_becomes_words_without_a_shell() {
        assert_eq!(
            words("srun -n {workers} -J 'a b;$x'", "none").unwrap(),
            ["srun", "-n", "3", "-J", "a b;$x"]
        );
        assert_eq!(words("mpirun", "my hosts").unwrap(), ["mpirun", "--hostfile", "my hosts"]);
        assert_eq!(words("mpiexec -f {hostfile}", "h").unwrap(), ["mpiexec", "-f", "h"]);
        assert!(words("mpiexec -f {hostfile}", "none").is_err() && words("a 'b", "none").is_err());
    }
}
