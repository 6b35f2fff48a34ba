use std::process::Stdio;
use std::time::Duration;

use crate::support::*;

fn experiment(model: &str, rest: &str) -> String {
    format!("[[experiment]]\nname = \"x\"\nmodel = \"{model}\"\n{rest}\n")
}

/// The texts of a figure.
fn labels(svg: &str) -> Vec<&str> {
    assert!(!svg.contains("NaN") && !svg.contains("inf"));
    svg.split("<text").skip(1).map(|text| text.split(['>', '<']).nth(1).unwrap().trim()).collect()
}

#[test]
fn a_sweep_adds_the_baseline_and_its_ratios_follow_from_each_row() {
    let rest = r#"backends = ["threaded-lp"]
        workers = [1, 2]
        seeds = [1, 2]
        params = { n = 50, delay = ["5ms", "20ms"], duration = "30ms" }
        options.threaded-lp.lps = ["auto", 4]"#;
    let folder = Folder::with(&[("e.toml", &experiment("watts-strogatz", rest))]);
    let (printed, said) = folder.expect(0, "sweep e.toml --out out");
    assert_says(&printed, &["π", "lps_option", "out/results/x/summary.tex", "out/plots/x"]);
    assert_says(&said, &["[60/60]", "left"]);

    let (runs, summary) =
        (folder.csv("out/results/x/runs.csv"), folder.csv("out/results/x/summary.csv"));
    assert_eq!((runs.len(), summary.len()), (60, 20));
    let same = |a: &Record, b: &Record, columns: &[&str]| columns.iter().all(|&c| a[c] == b[c]);
    for row in &summary {
        let repeats =
            runs.iter().filter(|run| same(run, row, &["delay", "seed", "workers", "lps_option"]));
        let mut walls: Vec<f64> = repeats.map(|run| cell(run, "wall_s")).collect();
        walls.sort_by(f64::total_cmp);
        let serial = summary
            .iter()
            .find(|r| r["backend"] == "sequential" && same(r, row, &["delay", "seed"]));
        let speedup = cell(serial.unwrap(), "wall_s") / walls[1];
        assert_near(cell(row, "speedup"), speedup, 1e-9);
        assert_near(cell(row, "pi"), speedup * cell(row, "l_cp") / cell(row, "n_events"), 1e-9);
        assert_near(cell(row, "efficiency"), speedup / cell(row, "workers"), 1e-9);
    }
    let run = folder.run("watts-strogatz --backend threaded-lp -p n=10");
    assert!(run.as_object().unwrap().keys().all(|key| runs[0].contains_key(key)));
    assert_eq!(
        folder.read("out/results/x/summary.md").lines().filter(|l| l.starts_with('|')).count(),
        22
    );
    assert_says(
        &folder.read("out/results/x/summary.tex"),
        &["\\toprule", "$\\pi$", "lps\\_option"],
    );
    assert_says(&folder.read("out/results/x/meta.json"), &["\"format_version\": 1"]);

    assert_eq!(std::fs::read_dir(folder.path("out/plots/x")).unwrap().count(), 6);
    let svg = folder.read("out/plots/x/speedup-vs-delay.svg");
    for label in ["delay (ms)", "ideal", "threaded-lp (lps_option=4), 2 workers"] {
        assert!(labels(&svg).contains(&label), "{label}");
    }
}

#[test]
fn a_model_without_traffic_has_empty_cells() {
    let folder = Folder::with(&[("e.toml", &experiment("watts-strogatz", "params.u = 0"))]);
    folder.expect(0, "sweep e.toml");
    for row in folder.csv("results/x/summary.csv") {
        assert_eq!(["status", "n_events"].map(|column| &row[column]), ["ok", "0"]);
        assert_eq!(
            ["parallelism", "speedup", "pi", "efficiency"].map(|column| &row[column]),
            [""; 4]
        );
    }
}

#[test]
fn awkward_results_make_labelled_plots() {
    for (rest, figure, expected) in [
        ("backends = \"sequential\"", "pi-vs-workers", &["1", "workers"][..]),
        ("backends = \"sequential\"\nparams.side = [2, 3]", "speedup-vs-side", &["2", "3"]),
        ("params.work = [0, 1, 1000]", "events_per_s-vs-work", &["0", "1000"]),
        ("workers = [2, 4, 8]", "speedup-vs-workers", &["2", "4", "8"]),
    ] {
        let text = experiment("grid", &format!("repeats = 1\nparams.duration = \"5ms\"\n{rest}"));
        let folder = Folder::with(&[("e.toml", &text)]);
        expect(0, folder.command("sweep e.toml").env("FONTCONFIG_FILE", "/dev/null"));
        let svg = folder.read(&format!("plots/x/{figure}.svg"));
        assert!(expected.iter().all(|label| labels(&svg).contains(label)), "{:?}", labels(&svg));
    }
}

#[test]
fn results_are_saved_even_if_plotting_fails() {
    let folder =
        Folder::with(&[("e.toml", &experiment("grid", "repeats = 1")), ("plots", "a file")]);
    let (printed, said) = folder.expect(1, "sweep e.toml");
    assert!(printed.contains('π') && said.contains("cannot write plots/x"));
    assert_eq!(folder.csv("results/x/summary.csv").len(), 2);
}

#[test]
fn a_failed_run_costs_one_row() {
    let rest = r#"backends = "sequential"
        repeats = 1
        params = { side = 2, duration = "1ms", delay = ["18446744.0737s", "1ms"] }"#;
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    folder.expect(1, "sweep e.toml");
    let runs = folder.csv("results/x/runs.csv");
    assert_eq!([&runs[0]["status"], &runs[1]["status"]], ["failed", "ok"]);
    assert_says(&runs[0]["error"], &["out of range"]);
}

#[test]
fn a_run_that_takes_too_long_is_ended() {
    let rest = "backends = \"sequential\"\nrepeats = 1\ntimeout = \"200ms\"\nparams.work = 1e9";
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    assert_says(&folder.expect(1, "sweep e.toml").1, &["longer than 200ms"]);
    assert_eq!(folder.csv("results/x/summary.csv")[0]["status"], "timeout");
}

#[test]
fn paths_start_from_the_experiment_file_and_stay_text() {
    let rest = "repeats = 1\nparams.path = [\"=a_b.txt\", \"<&|%.txt\"]";
    let folder = Folder::with(&[
        ("in/e.toml", &experiment("file", rest)),
        ("in/=a_b.txt", "1 2"),
        ("in/<&|%.txt", "1 2"),
    ]);
    folder.expect(0, "sweep in/e.toml");
    for table in ["runs", "summary"] {
        assert_eq!(folder.csv(&format!("results/x/{table}.csv"))[0]["path"], "'=a_b.txt");
    }
    assert_says(&folder.read("results/x/summary.md"), &[r"&lt;&amp;\|%.txt"]);
    assert_says(&folder.read("results/x/summary.tex"), &[r"\textless{}\&\textbar{}\%.txt"]);
    assert_says(&folder.read("plots/x/pi-vs-path.svg"), &["&lt;&amp;|%.txt"]);
}

#[test]
fn a_second_sweep_keeps_the_results_of_the_first() {
    let other = experiment("grid", "").replace("\"x\"", "\"y\"");
    let folder = Folder::with(&[("e.toml", &(experiment("grid", "repeats = 1") + &other))]);
    folder.expect(0, "sweep e.toml --only x");
    let first = folder.read("results/x/runs.csv");
    folder.expect(0, "sweep e.toml --only x");
    assert_eq!(folder.read("results/x/earlier/1/runs.csv"), first);
    assert!(!folder.path("results/y").exists());
}

#[test]
fn rows_are_saved_as_they_finish_and_a_folder_takes_one_sweep() {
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
}

#[cfg(target_os = "linux")]
#[test]
fn each_row_has_its_own_peak_memory() {
    let rest =
        "backends = \"sequential\"\nrepeats = 1\nparams = { n = [8000, 10], duration = \"20ms\" }";
    let folder = Folder::with(&[("e.toml", &experiment("watts-strogatz", rest))]);
    folder.expect(0, "sweep e.toml");
    let peaks: Vec<f64> =
        folder.csv("results/x/runs.csv").iter().map(|r| cell(r, "peak_rss_bytes")).collect();
    assert!(peaks[0] > 100e6 && peaks[1] < peaks[0] / 2.0, "{peaks:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn workers_beyond_the_affinity_are_marked_oversubscribed() {
    use nix::sched::{CpuSet, sched_getcpu, sched_setaffinity};
    let mut one_core = CpuSet::new();
    one_core.set(sched_getcpu().unwrap()).unwrap();
    // This confines only the test's own thread, and the processes that it starts.
    sched_setaffinity(nix::unistd::Pid::from_raw(0), &one_core).unwrap();
    let folder =
        Folder::with(&[("e.toml", &experiment("grid", "workers = [1, 2, 8]\nrepeats = 1"))]);
    assert_says(&folder.expect(0, "sweep e.toml").0, &["8*", "oversubscribed"]);
    let marks: Vec<_> =
        folder.csv("results/x/runs.csv").iter().map(|r| r["oversubscribed"].clone()).collect();
    assert_eq!(marks, ["false", "false", "true", "true"]);
}
