//! `simbench profile` on ns-3 programs.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;

use crate::manual::checkout;
use crate::support::*;

const MODULES: [&str; 4] = ["csma", "point-to-point", "network", "core"];

static STAR: LazyLock<PathBuf> =
    LazyLock::new(|| build_star("star", &MODULES.map(|module| format!("-lns3-{module}"))));

fn build_star(name: &str, flags: &[String]) -> PathBuf {
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let mut compiler = Command::new("g++");
    compiler.arg("-std=c++20").arg(checkout().join("harness/tests/ns3/star.cc"));
    expect(0, compiler.arg("-o").arg(&program).args(flags));
    program
}

fn with_star() -> Option<Folder> {
    let folder = is_ready("ns3").then(Folder::new)?;
    std::os::unix::fs::symlink(&*STAR, folder.path("star")).unwrap();
    Some(folder)
}

fn saved(folder: &Folder) -> Value {
    serde_json::from_str(&folder.read("profile/profile.json")).unwrap()
}

fn counts(profile: &Value) -> [f64; 4] {
    ["nodes", "n_events", "l_cp", "ties"].map(|key| number(profile, key))
}

/// A round has 8 sends and 8 receives. The path of its last leaf grows by its send, the hub's
/// 8 events and its receive, but the hub starts the next round from the first leaf's shorter path.
fn counts_of(rounds: f64) -> [f64; 4] {
    [5.0, 16.0 * rounds, 8.0 * rounds + 2.0, 4.0 * rounds]
}

fn check_star(folder: &Folder, program: &str) -> Value {
    let (printed, said) = folder.expect(0, &format!("profile --keep kept.csv -- {program} 20"));
    assert_eq!(printed, "ten rounds are done\n80 came back\n");
    assert_says(&said, &["No parallel simulator", "before Simulator::Run"]);
    let profile = saved(folder);
    assert_eq!(counts(&profile), counts_of(20.0));
    // The delay, and 102 bytes at 1 Gbps.
    assert_near(number(&profile, "lookahead_s"), 1e-3 + 816e-9, 1e-9);
    assert_eq!(profile["first_tie"]["node"], "0");
    let mut handlers = profile["handlers"].as_array().unwrap().iter();
    let sender = handlers.find(|it| it["name"].as_str().unwrap().contains("SendEachRound"));
    assert_eq!(sender.expect("the program's own handler")["events"], 80);
    profile
}

/// With equal costs in place of the measured ones, the hub runs most of the costliest chain.
fn check_the_hub_is_critical(folder: &Folder) {
    folder.edit("kept.csv", |row| row.insert("cost_ns".into(), "1000".into()).is_some());
    folder.expect(0, "profile --events kept.csv");
    assert_eq!(saved(folder)["critical_nodes"][0]["name"], "0");
}

#[test]
fn a_program_that_a_script_starts_is_counted_and_can_be_analysed_again() {
    let Some(folder) = with_star() else { return };
    folder.script("run", "ls >/dev/null && ./star \"$@\"");
    let first = check_star(&folder, "./run");
    assert_eq!(first["program"]["has_logging"], true);

    folder.expect(0, "profile --events kept.csv");
    let again = saved(&folder);
    assert_eq!(counts(&again), counts(&first));
    for key in ["bound", "lookahead_s"] {
        assert_near(number(&again, key), number(&first, key), 1e-6);
    }
    let packet_s = |profile: &Value| number(&profile["overheads"], "packet_s");
    assert_near(packet_s(&again), packet_s(&first), 1e-6);
    let names = std::fs::read_dir(folder.path("profile")).unwrap().map(|file| file.unwrap().path());
    assert!(names.into_iter().all(|path| path.is_file()), "the recording is left behind");
    check_the_hub_is_critical(&folder);
}

#[test]
fn a_forked_child_is_followed_and_a_made_up_context_is_no_node() {
    let Some(folder) = with_star() else { return };
    for mode in ["fork", "context"] {
        folder.expect(0, &format!("profile -- ./star 20 {mode}"));
        assert_eq!(counts(&saved(&folder)), counts_of(20.0), "{mode}");
    }
}

#[test]
fn a_shared_channel_is_never_cut() {
    let Some(folder) = with_star() else { return };
    assert_says(&folder.expect(0, "profile -- ./star 20 csma").1, &["ns3::CsmaChannel"]);
    for workers in [2, 4, 64] {
        let ranks = folder.column(&format!("profile/partition-{workers}.csv"), "rank");
        assert!(ranks[1] == ranks[2] && ranks[2] == ranks[3], "{ranks:?}");
        assert!(ranks.iter().any(|rank| *rank != ranks[1]), "{ranks:?}");
    }
}

#[test]
fn a_run_that_ends_early_is_reported_as_far_as_it_came() {
    let Some(folder) = with_star() else { return };
    assert_says(&folder.expect(0, "profile --stop 55ms -- ./star 1000").1, &["before --stop"]);
    assert_eq!(counts(&saved(&folder)), counts_of(6.0));
    assert_says(&folder.expect(1, "profile -- ./star 1000 crash").1, &["crashed with SIGABRT"]);
    assert_eq!(counts(&saved(&folder)), counts_of(3.0));

    folder.expect(0, "profile --stop 55ms -- ./star 1000 steps");
    assert_eq!(counts(&saved(&folder)), counts_of(6.0));
    folder.script("piped", "./star 1000 crash | cat");
    assert_says(&folder.expect(1, "profile -- ./piped").1, &["before the simulation's process"]);

    let mut command = folder.command("profile --workers 2 -- ./star 1000000000");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_eq!(saved(&folder)["program"]["cut_short"], "the program was interrupted");
    assert!(number(&saved(&folder), "n_events") >= 160.0);
}

#[test]
fn a_program_that_escapes_the_probe_is_an_error() {
    let Some(folder) = with_star() else { return };
    folder.write("static.cc", "namespace ns3 { struct DefaultSimulatorImpl { virtual void Run() {} } it; }\nint main() {}");
    expect(0, Command::new("g++").args(["static.cc", "-o", "static"]).current_dir(folder.path("")));
    for (status, arguments, cause) in [
        (1, "-- true", "no simulation was seen"),
        (1, "-- ./star 1 own-simulator", "chooses ns3::RealtimeSimulatorImpl"),
        (2, "-- ./static", "linked statically"),
        (2, "-- ./nothing", "cannot run ./nothing"),
        (2, "--prefix . -- ./star 1", "there are no headers of ns-3 under"),
    ] {
        assert_says(&folder.expect(status, &format!("profile {arguments}")).1, &[cause]);
    }
    let mut without_compiler = folder.command("profile -- ./star 1");
    assert_says(&expect(2, without_compiler.env("PATH", "")).1, &["a C++ compiler"]);
    assert!(!folder.path("profile/profile.json").exists());
}

#[test]
fn our_own_driver_has_the_counts_of_sequential() {
    if !is_ready("ns3") {
        return;
    }
    let folder = Folder::new();
    let model = "watts-strogatz -p n=50 -p duration=60ms";
    folder.expect(0, &format!("profile -- {SIMBENCH} run {model} --backend ns3"));
    for key in ["n_events", "l_cp"] {
        assert_near(number(&saved(&folder), key), number(&folder.run(model), key), 0.01);
    }
}

#[test]
fn the_manuals_code_gives_nodes_their_ranks() {
    if !is_ready("ns3") {
        return;
    }
    let page = std::fs::read_to_string(checkout().join("docs/profile.md")).unwrap();
    let code = page.split("```").find_map(|part| part.strip_prefix("cpp\n")).unwrap();
    let main = "int main() { auto ranks = ReadRanks(\"p.csv\"); CreateNodes(1, ranks); \
                return CreateNodes(2, ranks).Get(1)->GetSystemId(); }";
    let folder = Folder::with(&[
        ("m.cc", &format!("{code}{main}")),
        ("p.csv", "node,rank\n0,0\n1,1\n2,7\n"),
    ]);
    crate::manual::shell(
        &folder,
        "g++ -std=c++20 m.cc -lns3-network -lns3-core && ./a.out; test $? = 7",
    );
}

#[test]
#[ignore = "needs ns-3 from PyPI; scripts/test-slow runs it"]
fn the_makers_package_of_a_later_release_is_profiled_too() {
    let root = std::env::var("SIMBENCH_NS3_WHEEL").expect("SIMBENCH_NS3_WHEEL");
    let mut flags = vec![format!("-I{root}/include"), format!("-L{root}/lib64")];
    flags.push(format!("-Wl,--disable-new-dtags,-rpath,{root}/lib64,--allow-shlib-undefined"));
    flags.extend(MODULES.map(|module| format!("-lns3.44-{module}")));
    let program = build_star("star-3.44", &flags);
    let folder = Folder::new();
    let profile = check_star(&folder, &program.to_string_lossy());
    assert_eq!(profile["program"]["version"], "3.44");
    check_the_hub_is_critical(&folder);
}
