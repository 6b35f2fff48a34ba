//! Outside engines with names of their own, and those that misbehave.

use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::Stdio;

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use crate::manual::shell;
use crate::support::*;

const SMALL: &str = "repeats = 1\nparams = { side = 2, duration = '1ms', delay = '1us' }";

fn with_engine(keys: &str, script: &str) -> Folder {
    let experiment = experiment("grid", &format!("backends = ['mine']\n{SMALL}"));
    let folder = Folder::with(&[(
        "e.toml",
        &format!("[engine.mine]\nprogram = 'engine'\n{keys}\n{experiment}"),
    )]);
    folder.script("engine", script);
    folder
}

fn own_row(folder: &Folder, table: &str) -> Record {
    folder.csv(&format!("results/x/{table}.csv")).pop().unwrap()
}

#[test]
fn its_name_and_its_metrics_reach_the_tables() {
    let folder = with_engine(
        "",
        r#"echo '{"wall_s": 1, "n_events": 80, "undone": 7, "side": 9, "mode": "fast"}'"#,
    );
    for is_resumed in [false, true] {
        let said = folder.expect(0, "sweep e.toml").1;
        assert_eq!(said.contains("2 runs are done already"), is_resumed, "{said}");
        for table in ["runs", "summary"] {
            let row = own_row(&folder, table);
            let cells = ["backend", "undone", "side", "engine_side"].map(|name| &row[name]);
            assert_eq!(cells, ["mine", "7", "2", "9"]);
        }
    }
    folder.write("elsewhere/e.toml", &folder.read("e.toml").replace("'engine'", "'../engine'"));
    for how in ["--engines e.toml", "--engines elsewhere/e.toml", "-o program=engine"] {
        let run = folder.run(&format!("grid --backend mine {how}"));
        assert!(run["backend"] == "mine" && run["undone"] == 7);
    }
    assert_says(
        &folder.expect(2, "run grid --backend mien --engines e.toml").1,
        &["did you mean `mine`"],
    );
    folder.write("e.toml", &folder.read("e.toml").replace("engine.mine", "engine.elp"));
    assert_says(&folder.expect(2, "sweep e.toml").1, &["e.toml:1", "has a backend of this name"]);
}

#[test]
fn two_named_engines_differ_in_colour() {
    let names = ["a", "b", "c", "d", "e", "f"];
    let engines = names.map(|name| format!("[engine.{name}]\nprogram = 'engine'\n")).concat();
    let rest = format!("backends = {names:?}\nworkers = [1, 2]\n{SMALL}");
    let folder = Folder::with(&[("e.toml", &(engines + &experiment("grid", &rest)))]);
    folder.script("engine", r#"echo '{"wall_s": 1, "n_events": 80}'"#);
    folder.expect(0, "sweep e.toml");
    let svg = folder.read("plots/x/self_speedup-vs-workers.svg");
    let colours: std::collections::HashSet<_> =
        svg.split("fill=\"#").map(|rest| &rest[..6]).collect();
    assert!(colours.len() > names.len() + 1, "{colours:?}");
}

#[test]
fn a_declined_scenario_is_skipped_and_left_out_of_the_mean() {
    let folder = Folder::new();
    let digest =
        |side| folder.run(&format!("grid -p side={side} -p duration=1ms"))["digest"].clone();
    let mut file = String::from("[engine.mine]\nprogram = 'engine'\n");
    for side in [2, 3] {
        let rest = format!(
            "backends = ['mine']\nrepeats = 1\ndigest = {}\nparams = {{ side = {side}, duration = '1ms' }}",
            digest(side)
        );
        file += &experiment("grid", &rest).replace("\"x\"", &format!("\"x{side}\""));
    }
    folder.write("e.toml", &file);
    let answer = format!(r#"echo '{{"wall_s": 2, "n_events": 40, "digest": {}}}'"#, digest(2));
    folder.script("engine", &format!("grep -q '\"nodes\": 4' \"$1/scenario.json\" || {{ echo too large; exit 77; }}\n{answer}"));
    folder.expect(0, "sweep e.toml");
    let declined = folder.csv("results/x3/runs.csv").pop().unwrap();
    assert!(declined["status"] == "skipped" && declined["error"].ends_with("too large"));
    let mean = folder.csv("results/scorecard.csv").pop().unwrap();
    assert_eq!(mean["correct"], "1 of the 1 that it ran; 1 skipped");
    assert_near(cell(&mean, "events_per_s"), 20.0, 1e-9);
}

#[test]
fn a_rebuilt_library_or_input_is_another_build() {
    let folder = with_engine("inputs = ['my data']", "");
    folder.write("my data/table", "1");
    folder.write("main.c", r#"#include <stdio.h>
        int events(void); int main(void) { printf("{\"wall_s\": 1, \"n_events\": %d}\n", events()); }"#);
    let build = |events| {
        format!(
            "echo 'int events(void) {{ return {events}; }}' | cc -shared -fPIC -x c - -o libmine.so"
        )
    };
    shell(
        &folder,
        &format!("{} && cc main.c -o engine -L. -lmine '-Wl,-rpath,$ORIGIN'", build(80)),
    );
    shell(
        &folder,
        "git init -q && git -c user.name=t -c user.email=t@example.org commit -q --allow-empty -m t",
    );
    folder.expect(0, "sweep e.toml");
    let first = own_row(&folder, "runs");
    assert_eq!(first["engine_commit"], shell(&folder, "git rev-parse HEAD").trim());

    folder.write("my data/table", "2");
    assert_says(&folder.expect(0, "sweep e.toml").1, &["the software of `mine` has changed"]);
    assert_ne!(own_row(&folder, "runs")["engine_checksum"], first["engine_checksum"]);
    shell(&folder, &build(99));
    assert_says(&folder.expect(1, "sweep e.toml").1, &["n_events is 99"]);

    // The same where only the command knows the library's place, or hides the program in a shell's.
    shell(&folder, "cc main.c -o engine -L. -lmine");
    for command in ["env LD_LIBRARY_PATH=. ./engine", "sh -c 'LD_LIBRARY_PATH=. ./engine'"] {
        let rest =
            format!("backends = 'command'\n{SMALL}\noptions.command.command = \"{command}\"");
        folder.write("e.toml", &experiment("grid", &rest));
        shell(&folder, &build(80));
        folder.expect(0, "sweep e.toml");
        shell(&folder, &build(99));
        assert_says(&folder.expect(1, "sweep e.toml").1, &["n_events is 99"]);
    }
}

#[test]
fn a_log_that_the_command_names_is_no_part_of_the_build() {
    let folder =
        with_engine("command = '{program} log'", r#"date +%N >>"$1"; echo '{"wall_s": 1}'"#);
    folder.expect(0, "sweep e.toml");
    assert_says(&folder.expect(0, "sweep e.toml").1, &["done already"]);
}

#[test]
fn results_may_follow_a_progress_bar_and_a_nan_is_named() {
    let run = "run grid --backend mine --engines e.toml --json";
    let folder = with_engine("", r#"printf '99%%\r{"wall_s": 1, "error": 0.5}\n'"#);
    assert_says(&folder.expect(0, run).0, &["\"engine_error\":0.5"]);
    folder.script("engine", r#"echo '{"wall_s": 1, "share": -nan}'"#);
    assert_says(&folder.expect(1, run).1, &["no JSON near", "-nan", "null"]);
}

#[test]
fn a_failure_shows_both_streams_and_costs_only_its_row() {
    let folder = with_engine("", "echo 'out of events'; printf 'a\\000b' >&2; exit 3");
    assert_says(&folder.expect(1, "sweep e.toml").1, &["out of events", "a b"]);
    assert_says(
        &own_row(&folder, "runs")["error"],
        &["output ended with: out of events", "error ended with: a b"],
    );
    // As the released versions stored it.
    folder.write("results/x/runs.csv", &folder.read("results/x/runs.csv").replace("a b", "a\0b"));
    assert_says(&folder.expect(0, "report .").0, &["failed"]);
}

#[test]
fn endless_lines_are_not_held() {
    let flood = "head -c 600000000 /dev/zero | tr '\\0' x";
    let answer = r#"echo; echo "{\"wall_s\": 1, \"held_kb\": $(awk '/VmHWM/ { print $2 }' /proc/$PPID/status)}""#;
    let run = with_engine("", &format!("{flood}; {flood} >&2; {answer}"))
        .run("grid --backend mine --engines e.toml");
    assert!(number(&run, "held_kb") < 300_000.0, "{run}");
}

#[test]
fn a_process_that_is_left_behind_is_ended() {
    let folder = with_engine("", r#"setsid sleep 1000 & echo $! >pid; echo '{"wall_s": 0.1}'"#);
    folder.expect(0, "sweep e.toml");
    let state = std::fs::read_to_string(format!("/proc/{}/stat", folder.read("pid").trim()));
    assert!(state.ok().is_none_or(|state| state.contains(") Z")));
}

#[test]
fn an_interrupted_conform_blames_no_rule() {
    let folder = with_engine("", "echo started >fifo; exec sleep 1000");
    shell(&folder, "mkfifo fifo");
    let mut command = folder.command("conform --backend mine --engines e.toml");
    let child =
        command.process_group(0).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let fifo = std::fs::File::open(folder.path("fifo")).unwrap();
    BufReader::new(fifo).read_line(&mut String::new()).unwrap();
    // A shell starts its background jobs with SIGINT ignored, and the tests may be one.
    killpg(Pid::from_raw(child.id() as i32), Signal::SIGTERM).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(!output.status.success() && output.stdout.is_empty());
    assert_eq!(String::from_utf8_lossy(&output.stderr), "interrupted\n");
}
