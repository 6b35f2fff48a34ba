//! The command that starts the ranks.

use std::process::Command;

use simbench_kernel::cpus::Allocation;
use simbench_kernel::{Error, Kind, Param, Params, Result, cpus};

use crate::base::tools;

pub const LAUNCHER: Param = Param::new(
    "launcher",
    Kind::Text,
    "The command that starts the ranks, with {workers}, {threads} and {hostfile} filled in; no shell reads it. \
     In a Slurm job the default gives way to srun",
)
.default("mpirun -n {workers}");
pub const HOSTFILE: Param = Param::new(
    "hostfile",
    Kind::Path,
    "A file of hosts, given to the launcher as --hostfile unless it has {hostfile}",
)
.or_words(&["none"])
.default("none");

/// What is to be started.
#[derive(Clone, Copy)]
pub struct Launch {
    pub ranks: usize,
    /// In each rank.
    pub threads: usize,
    /// Whether the program's library is MPICH or derives from it, and is not Open MPI.
    pub is_mpich: bool,
}

pub fn is_default(options: &Params) -> bool {
    Some(options.word(&LAUNCHER)) == LAUNCHER.default_text()
}

fn printed(program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).output();
    output
        .map(|output| String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into())
        .unwrap_or_default()
}

/// Inside a step, the variable only tells how that step was started.
fn has_users_plugin() -> bool {
    std::env::var_os("SLURM_MPI_TYPE").is_some() && std::env::var_os("SLURM_STEP_ID").is_none()
}

impl Launch {
    /// The plugin by which srun can start these ranks, if it has one.
    pub fn slurm_plugin(self) -> Option<&'static str> {
        let wanted = if self.is_mpich { "pmi2" } else { "pmix" };
        printed("srun", &["--mpi=list"]).contains(wanted).then_some(wanted)
    }

    /// Whether the site or the user has told srun of a plugin.
    pub fn has_slurm_default() -> bool {
        let config = printed("scontrol", &["show", "config"]);
        let default = config.lines().find(|line| line.starts_with("MpiDefault"));
        has_users_plugin()
            || default.is_some_and(|line| !line.contains("none") && !line.contains("(null)"))
    }

    /// A step on as few of the job's nodes as give each thread a core. Without a `plugin`, Slurm
    /// takes the site's or the user's.
    fn srun(self, plugin: Option<&str>, job: &Allocation) -> String {
        let least = job.cores.iter().copied().min().unwrap_or(1);
        let needed = self.ranks.div_ceil((least / self.threads).max(1));
        let cpus = if needed > job.cores.len() || self.threads > least {
            "--overcommit --cpu-bind=none".into()
        } else {
            format!("--cpus-per-task={}", self.threads * job.cpus_per_core)
        };
        let plugin = plugin.map(|plugin| format!("--mpi={plugin}")).unwrap_or_default();
        let nodes = needed.min(job.cores.len());
        // The job's processors may belong to the step that simbench itself is in.
        format!(
            "srun {plugin} --overlap --kill-on-bad-exit=1 --nodes={nodes} --ntasks={{workers}} {cpus}"
        )
    }

    fn template(self, options: &Params) -> String {
        if !is_default(options) {
            return options.word(&LAUNCHER).into();
        }
        if options.is_word(&HOSTFILE)
            && let Some(job) = cpus::allocation()
        {
            if Self::has_slurm_default() {
                return self.srun(None, &job);
            }
            if let Some(plugin) = self.slurm_plugin() {
                return self.srun(Some(plugin), &job);
            }
        }
        if self.is_mpich && tools::find("mpirun.mpich").is_some() {
            return "mpirun.mpich -n {workers}".into();
        }
        options.word(&LAUNCHER).into()
    }

    /// The launcher's program and arguments. The template is split into words before anything is
    /// filled in, so a path stays one word.
    pub fn words(self, options: &Params) -> Result<Vec<String>> {
        let template = self.template(options);
        let words = shlex::split(&template).filter(|words| !words.is_empty());
        let mut words =
            words.ok_or_else(|| Error::input("`launcher` is empty or has an open quote"))?;
        let mut hostfile = Default::default();
        if !options.is_word(&HOSTFILE) {
            hostfile = options.path(&HOSTFILE).to_string_lossy();
            if !template.contains("{hostfile}") {
                words.extend(["--hostfile".into(), "{hostfile}".into()]);
            }
        } else if template.contains("{hostfile}") {
            return Err(Error::input("`launcher` has {hostfile}, but `hostfile` is not set"));
        }
        let workers = self.ranks.to_string();
        let threads = self.threads.to_string();
        let fill = |word: String| {
            word.replace("{workers}", &workers)
                .replace("{threads}", &threads)
                .replace("{hostfile}", &hostfile)
        };
        Ok(words.into_iter().map(fill).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LAUNCH: Launch = Launch { ranks: 3, threads: 16, is_mpich: false };

    fn words(template: &str, hostfile: &str) -> Result<Vec<String>> {
        let given =
            [("launcher", LAUNCHER.parse(template)?), ("hostfile", HOSTFILE.parse(hostfile)?)];
        LAUNCH.words(&Params::new(&[LAUNCHER, HOSTFILE], &given)?)
    }

    #[test]
    fn a_template_becomes_words_without_a_shell() {
        assert_eq!(
            words("srun -n {workers} -c{threads} -J 'a b;$x'", "none").unwrap(),
            ["srun", "-n", "3", "-c16", "-J", "a b;$x"]
        );
        assert_eq!(words("mpirun", "my hosts").unwrap(), ["mpirun", "--hostfile", "my hosts"]);
        assert_eq!(words("mpiexec -f {hostfile}", "h").unwrap(), ["mpiexec", "-f", "h"]);
        assert!(words("mpiexec -f {hostfile}", "none").is_err() && words("a 'b", "none").is_err());
    }

    #[test]
    fn a_step_takes_the_fewest_nodes_on_which_each_thread_has_a_core() {
        let step = |nodes, cpus_per_core| {
            LAUNCH.srun(None, &Allocation { cores: vec![40; nodes], cpus_per_core })
        };
        assert!(step(8, 1).ends_with("--nodes=2 --ntasks={workers} --cpus-per-task=16"));
        assert!(step(8, 2).ends_with("--nodes=2 --ntasks={workers} --cpus-per-task=32"));
        assert!(step(1, 2).contains("--nodes=1 --ntasks={workers} --overcommit"));
    }
}
