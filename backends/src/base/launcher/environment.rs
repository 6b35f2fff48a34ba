//! What a launcher is told through its environment.

use std::process::Command;

use simbench_kernel::Scratch;

/// Said of the binding or the mapping of ranks, in a launcher's flags or in Open MPI's settings.
const PLACEMENT: [&str; 8] = [
    "map-by",
    "bind-to",
    "rankfile",
    "cpu-set",
    "cpu-list",
    "cpus-per",
    "mapping_policy",
    "binding_policy",
];

/// What must outlive the run, and what the user should know of it.
pub struct Prepared {
    _session: Option<Scratch>,
    pub note: Option<&'static str>,
}

/// All that the user has told Open MPI.
fn users_settings(command: &Command) -> String {
    let words = command.get_args().map(|word| word.to_string_lossy().into_owned());
    let variables = std::env::vars_os()
        .map(|(name, _)| name.to_string_lossy().into_owned())
        .filter(|name| name.contains("_MCA_"));
    let file = |folder: &str| {
        std::fs::read_to_string(std::env::home_dir()?.join(folder).join("mca-params.conf")).ok()
    };
    let files: String = [".openmpi", ".prte"].into_iter().filter_map(file).collect();
    let lines = files.lines().filter(|line| !line.trim_start().starts_with('#')).map(Into::into);
    words.chain(variables).chain(lines).collect::<Vec<_>>().join(" ")
}

/// Some containers forbid the system call behind Open MPI's single-copy transfers.
#[cfg(target_os = "linux")]
fn allows_single_copy() -> bool {
    use nix::sys::uio::{RemoteIoVec, process_vm_readv};
    let from = [1_u8];
    let mut to = [0];
    let remote = [RemoteIoVec { base: from.as_ptr() as usize, len: 1 }];
    process_vm_readv(nix::unistd::getpid(), &mut [std::io::IoSliceMut::new(&mut to)], &remote)
        .is_ok()
}

#[cfg(not(target_os = "linux"))]
fn allows_single_copy() -> bool {
    true
}

/// Lets Open MPI 4 and 5 run as root, in a container, with more ranks than cores, and with threads.
/// Other MPI libraries ignore this, and whatever the user has set is left alone. `is_local` if the
/// ranks are sure to be on this machine, and `is_crowded` if they must share its cores.
pub fn prepare(command: &mut Command, is_local: bool, is_crowded: bool) -> Prepared {
    let given = users_settings(command);
    let is_given = |words: &[&str]| words.iter().any(|word| given.contains(word));
    set_unless_inherited(command, "OMPI_ALLOW_RUN_AS_ROOT", "1");
    set_unless_inherited(command, "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
    // Each setting has one name in Open MPI 4, and another in 5.
    if !is_given(&PLACEMENT) {
        set_unless_inherited(command, "OMPI_MCA_hwloc_base_binding_policy", "none");
        set_unless_inherited(command, "PRTE_MCA_hwloc_default_binding_policy", "none");
        if !is_given(&["oversubscribe"]) {
            set_unless_inherited(command, "OMPI_MCA_rmaps_base_oversubscribe", "1");
            set_unless_inherited(
                command,
                "PRTE_MCA_rmaps_default_mapping_policy",
                ":oversubscribe",
            );
        }
    }
    let mut note = None;
    if !is_given(&["single_copy", "smsc"]) && !allows_single_copy() {
        set_unless_inherited(command, "OMPI_MCA_btl_vader_single_copy_mechanism", "none");
        set_unless_inherited(command, "OMPI_MCA_smsc", "^cma");
        note = Some("this system forbids single-copy transfers, so Open MPI is told to copy twice");
    }
    if is_local && is_crowded && !is_given(&["yield_when_idle"]) {
        set_unless_inherited(command, "OMPI_MCA_mpi_yield_when_idle", "1");
    }
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(belongs_to_a_job_step) {
            command.env_remove(name);
        }
    }
    // Open MPI 4 removes its shared session folder as it ends, which breaks a run that is starting.
    let session = if is_local { Scratch::new().ok() } else { None };
    if let Some(session) = &session {
        command.env("OMPI_MCA_orte_top_session_dir", session.path());
    }
    Prepared { _session: session, note }
}

fn set_unless_inherited(command: &mut Command, variable: &str, value: &str) {
    if std::env::var_os(variable).is_none() {
        command.env(variable, value);
    }
}

/// Such a variable would make the new ranks take themselves for part of the step that simbench runs
/// in, or bind them to its processors.
fn belongs_to_a_job_step(variable: &str) -> bool {
    let is_set = |name| std::env::var_os(name).is_some();
    let is_of_pmix = variable.starts_with("PMIX_") && !variable.starts_with("PMIX_MCA_");
    variable.starts_with("PMI_")
        || (variable.starts_with("SLURM_CPU_BIND") && is_set("SLURM_STEP_ID"))
        || (is_of_pmix && is_set("PMIX_RANK"))
}
