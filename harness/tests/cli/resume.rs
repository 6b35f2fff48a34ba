use std::process::Stdio;
use std::time::Duration;

use crate::support::*;

const RUNS: &str = "results/x/runs.csv";

fn grid(rest: &str) -> String {
    experiment("grid", &format!("backends = \"sequential\"\nparams.duration = \"2ms\"\n{rest}"))
}

/// Sweeps, and returns how many runs that took.
fn runs_made(folder: &Folder, flags: &str) -> usize {
    folder
        .expect(0, &format!("sweep e.toml {flags}"))
        .1
        .lines()
        .filter(|line| line.starts_with('['))
        .count()
}

#[test]
fn a_second_sweep_does_only_what_is_missing() {
    let folder = Folder::with(&[("e.toml", &grid("repeats = 2\nparams.side = 2"))]);
    assert_eq!(runs_made(&folder, ""), 2);
    let first = folder.read(RUNS);
    assert_eq!(runs_made(&folder, ""), 0);
    folder.write("e.toml", &grid("repeats = 3\nparams.side = [2, 3]"));
    assert_says(&folder.expect(0, "sweep e.toml --dry-run").0, &["4 runs to do"]);
    assert_eq!(runs_made(&folder, ""), 4);
    assert!(folder.read(RUNS).starts_with(&first) && !folder.path("results/x/earlier").exists());
    assert_eq!(folder.column("results/x/summary.csv", "runs"), ["3", "3"]);
}

#[test]
fn a_row_that_was_cut_short_anywhere_is_run_again() {
    let folder = Folder::with(&[("e.toml", &grid("repeats = 2"))]);
    runs_made(&folder, "");
    let whole = folder.read(RUNS);
    let kept = whole.trim_end().rfind('\n').unwrap() + 1;
    for (end, tail) in [(kept + 1, ""), (kept + 40, "\0\0\0\0"), (whole.len() - 2, "")] {
        folder.write(RUNS, &format!("{}{tail}", &whole[..end]));
        assert_eq!(runs_made(&folder, ""), 1);
        assert!(folder.read(RUNS).starts_with(&whole[..kept]) && folder.csv(RUNS).len() == 2);
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_stops_the_sweep_and_loses_nothing() {
    let folder = Folder::with(&[("e.toml", &grid("repeats = 40"))]);
    let mut limited = std::process::Command::new("bash");
    limited.args(["-c", "trap '' XFSZ; ulimit -f 5; exec \"$0\" sweep e.toml", SIMBENCH]);
    assert_says(
        &expect(1, limited.current_dir(folder.path(""))).1,
        &["cannot write", "sweep again"],
    );
    let saved = folder.read(RUNS).matches('\n').count() - 1;
    assert!(saved > 5 && (39..=40).contains(&(saved + runs_made(&folder, ""))));
    assert_eq!(folder.csv(RUNS).len(), 40);
}

#[test]
fn rows_of_another_build_machine_or_input_are_set_aside() {
    let text =
        experiment("file", "backends = \"sequential\"\nrepeats = 1\nparams.path = \"net.txt\"");
    let folder = Folder::with(&[("e.toml", &text), ("net.txt", "1 2")]);
    runs_made(&folder, "");
    let meta = "results/x/meta.json";
    for (number, (file, old, new, flags, cause)) in (1..).zip([
        (meta, "\"checksum\": \"", "\"checksum\": \"0", "", "another build"),
        (meta, "\"cores\": ", "\"cores\": 1", "", "another machine"),
        (meta, "{", "", "", "damaged"),
        ("net.txt", "2", "3", "", "net.txt has changed"),
        ("net.txt", "", "", "--fresh", "afresh"),
    ]) {
        let before = folder.read(RUNS);
        folder.write(file, &folder.read(file).replace(old, new));
        let said = folder.expect(0, &format!("sweep e.toml {flags}")).1;
        assert_says(&said, &[cause, &format!("earlier/{number}"), "[1/1]"]);
        assert_eq!(folder.read(&format!("results/x/earlier/{number}/runs.csv")), before);
        assert!(folder.csv(RUNS).len() == 1 && folder.read(RUNS) != before);
    }
}

#[test]
fn rows_that_failed_or_are_no_longer_listed_are_kept_apart() {
    let folder = Folder::with(&[("e.toml", &grid("repeats = 1\nparams.side = [2, 3, 4]"))]);
    runs_made(&folder, "");
    folder.edit(RUNS, |row| {
        row["side"] != "3" || row.insert("status".into(), "failed".into()).is_some()
    });
    folder.write("e.toml", &grid("repeats = 1\nparams.side = [2, 3]"));
    assert_eq!(runs_made(&folder, ""), 1);
    assert_eq!(folder.column(RUNS, "side"), ["2", "3"]);
    assert_eq!(folder.column("results/x/earlier/1/runs.csv", "status"), ["ok", "failed", "ok"]);
}

#[test]
fn a_killed_sweep_keeps_its_rows_and_a_folder_takes_one_sweep() {
    let rest = "backends = \"sequential\"\nparams.work = [0, 1000000000]";
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    let mut sweep = folder.command("sweep e.toml").stderr(Stdio::null()).spawn().unwrap();
    let has_a_row = || {
        std::thread::sleep(Duration::from_millis(20));
        std::fs::read_to_string(folder.path("results/x/runs.csv"))
            .is_ok_and(|t| t.contains("\nok,1,"))
    };
    let saved = (0..3000).any(|_| has_a_row());
    let second = saved.then(|| folder.command("sweep e.toml").output().unwrap());
    sweep.kill().unwrap();
    sweep.wait().unwrap();
    assert_says(&String::from_utf8_lossy(&second.unwrap().stderr), &["another sweep"]);
    assert_eq!(folder.csv("results/x/runs.csv").len(), 1);
    folder.write("e.toml", &experiment("grid", "backends = \"sequential\""));
    assert_eq!(runs_made(&folder, ""), 2);
}
