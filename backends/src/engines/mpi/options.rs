//! The options of the launcher.

use simbench_kernel::{Kind, Param};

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
