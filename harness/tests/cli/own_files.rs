//! Nothing of the user's is lost, and nothing of ours is left behind.

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::*;

const RUNS: &str = "results/x/runs.csv";

fn swept(rest: &str) -> Folder {
    let folder = Folder::with(&[(
        "e.toml",
        &experiment("grid", &format!("params.duration = '1ms'\nrepeats = 1\n{rest}")),
    )]);
    folder.expect(0, "sweep e.toml");
    folder
}

#[test]
fn added_columns_stay_in_the_record() {
    let folder = swept("");
    let cells = ["note,note,", "007,\"a, b\",1e3", ""];
    let lines: Vec<_> =
        folder.read(RUNS).lines().zip(cells).map(|(line, own)| format!("{line},{own}\n")).collect();
    folder.write(RUNS, &lines.concat());
    folder.write("e.toml", &folder.read("e.toml").replace("repeats = 1", "repeats = 2"));
    folder.expect(0, "sweep e.toml");
    assert_eq!(folder.column(RUNS, "note"), ["007", "", "", ""]);
    assert!(
        folder.read(RUNS).starts_with(&lines[0][..20]) && folder.read(RUNS).contains(&lines[1])
    );
}

/// Adds a column `note`, with the same text in every row.
fn add_note(folder: &Folder, file: &str) {
    let text = folder.read(file);
    let (header, rows) = text.split_once('\n').unwrap();
    folder.write(file, &format!("{header},note\n{}", rows.replace('\n', ",mine\n")));
}

#[test]
fn a_note_on_a_skipped_row_is_set_aside_when_that_runs_again() {
    let folder = swept("backends = 'command'\noptions.command.command = 'sh -c \"exit 77\"'");
    add_note(&folder, RUNS);
    assert_says(&folder.expect(0, "sweep e.toml").1, &["you have written in rows"]);
    assert_eq!(folder.column("results/x/earlier/1/runs.csv", "note"), ["mine", "mine"]);
}

#[test]
fn a_column_that_only_a_later_shard_has_is_merged() {
    let rest = "backends = 'sequential'\nrepeats = 1\nparams = { side = [2, 3], duration = '1ms' }";
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    for shard in ["1/2", "2/2"] {
        folder.expect(0, &format!("sweep e.toml --shard {shard}"));
    }
    add_note(&folder, &format!("shards/2-of-2/{RUNS}"));
    folder.expect(0, "merge .");
    assert_eq!(folder.column(RUNS, "note"), ["", "mine"]);
}

#[test]
fn own_and_edited_files_are_neither_moved_nor_overwritten() {
    let folder = swept("");
    let own = ["plots/x/mine.svg", "plots/x/drafts/a.txt", "results/x/notes.md"];
    for file in own.iter().chain(&["plots/x/pi-vs-workers.svg", "results/x/summary.tex"]) {
        folder.write(file, "mine");
    }
    assert_says(&folder.expect(0, "sweep e.toml --fresh").1, &["summary.edited-1.tex"]);
    for file in
        own.iter().chain(&["plots/x/pi-vs-workers.edited-1.svg", "results/x/summary.edited-1.tex"])
    {
        assert_eq!(folder.read(file), "mine");
    }
    assert!(folder.path("results/x/earlier/1/plots/speedup-vs-workers.svg").exists());
    assert!(!folder.expect(0, "report .").1.contains("edited"));
}

#[test]
fn a_folder_of_other_results_is_not_taken_over() {
    let folder =
        Folder::with(&[("e.toml", &experiment("grid", "")), ("results/x/kept/meta.json", "{}")]);
    assert_says(
        &folder.expect(2, "sweep e.toml --fresh").1,
        &["results/x holds other results", "`name`"],
    );
    assert!(!folder.path(RUNS).exists());
}

#[test]
fn a_record_that_a_spreadsheet_saved_is_read_and_a_damaged_one_blocks_no_other() {
    let folder = swept(&format!(
        "{}params.duration = '1ms'",
        experiment("grid", "").replace("\"x\"", "\"y\"")
    ));
    let record = folder.read(RUNS);
    let summary = folder.read("results/x/summary.csv");
    for saved in [
        record.replace(',', ";").replace('.', ","),
        format!("sep=;\r\n{}", record.replace(',', ";")),
        record.replace(',', "\t"),
    ] {
        folder.write(RUNS, &saved);
        folder.expect(0, "report .");
        assert_eq!(folder.read("results/x/summary.csv"), summary);
    }
    folder.write(RUNS, "nonsense");
    let (printed, said) = folder.expect(2, "report .");
    assert!(printed.starts_with("y\n") && said.contains("x/runs.csv has no column"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_called_that_for_every_file() {
    let folder = swept("");
    for file in [
        "results/x/runs.parquet",
        "results/x/summary.csv",
        "plots/x/pi-vs-workers.svg",
        "results/report.html",
    ] {
        let before = std::fs::read(folder.path(file)).unwrap();
        std::os::unix::fs::symlink("/dev/full", folder.path(&format!("{file}.part"))).unwrap();
        assert_says(&folder.expect(1, "report .").1, &[file, "No space left"]);
        assert_eq!(std::fs::read(folder.path(file)).unwrap(), before);
    }
}

#[test]
fn no_temporary_folder_outlives_a_signal_or_a_timeout() {
    let engine = "backends = 'command'\nrepeats = 1\nparams.duration = '1ms'\noptions.command.command = 'sleep 100'";
    let folder = Folder::with(&[
        ("e.toml", &experiment("grid", engine)),
        ("t.toml", &experiment("grid", &format!("{engine}\ntimeout = '1s'"))),
    ]);
    let comes_to = |is_there: bool| {
        (0..1000).any(|_| {
            std::thread::sleep(Duration::from_millis(20));
            let mut entries = std::fs::read_dir(folder.path("")).unwrap().flatten();
            entries.any(|entry| entry.file_name().to_string_lossy().starts_with("simbench-"))
                == is_there
        })
    };
    let run = "run grid -p work=1000000000 --trace t.csv";
    for (command, signal) in [("sweep e.toml", "-TERM"), ("sweep e.toml", "-KILL"), (run, "-TERM")]
    {
        let mut child = folder.command(command).stderr(Stdio::null()).spawn().unwrap();
        let has_started = comes_to(true);
        Command::new("kill").args([signal, &child.id().to_string()]).status().unwrap();
        assert!(
            !child.wait().unwrap().success() && has_started && comes_to(false),
            "{command} {signal}"
        );
    }
    assert_says(&folder.expect(1, "sweep t.toml").1, &["timed out"]);
    assert_eq!(folder.column(RUNS, "status")[1], "timeout");
    assert!(comes_to(false));
}
