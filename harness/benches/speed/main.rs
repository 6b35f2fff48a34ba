//! The speed and memory targets: `just bench [GROUP]... [--passes N]`.
//!
//! The programs of a group run in turn, several times over. Each figure is the median of a ratio
//! taken within one pass, so that a change in the machine's speed falls on both of its sides.

mod bench;
mod engines;
mod figures;
mod forecast;
mod harness;
mod map;
mod profile;
mod program;
mod scaling;
mod scenarios;
mod workloads;

use bench::Bench;

type Group = fn(&Bench);

const GROUPS: &[(&str, Group)] = &[
    ("map", map::speed),
    ("off-map", map::off_the_map),
    ("largest", map::largest),
    ("phold", workloads::phold),
    ("optimism", workloads::optimism),
    ("collective", workloads::collective),
    ("barnes", engines::barnes),
    ("elp", engines::elp),
    ("mpi", engines::mpi),
    ("tcp", engines::tcp),
    ("one-core", engines::one_core),
    ("busy", engines::busy),
    ("peers", engines::peers),
    ("million", engines::million),
    ("forecast-run-ahead", |bench| forecast::against_two_real_cores(bench, "run-ahead")),
    ("forecast-threaded-lp", |bench| forecast::against_two_real_cores(bench, "threaded-lp")),
    ("forecast-static-lp", |bench| forecast::against_two_real_cores(bench, "static-lp")),
    ("forecast-elp", |bench| forecast::against_two_real_cores(bench, "elp")),
    ("forecast-time-warp", |bench| forecast::against_two_real_cores(bench, "time-warp")),
    ("forecast-64", forecast::on_64_cores),
    ("forecast-islands", forecast::islands),
    ("scaling", scaling::scaling),
    ("profile-probe", profile::probe),
    ("profile-ranks", profile::two_ranks),
    ("harness", harness::harness),
];

fn main() {
    let bench = Bench::from_command_line();
    for (name, group) in GROUPS {
        if bench.wants(name) {
            group(&bench);
        }
    }
}
