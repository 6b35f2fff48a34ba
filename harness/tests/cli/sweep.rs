use crate::support::*;

#[test]
fn a_sweep_adds_the_baseline_and_its_ratios_follow_from_each_row() {
    let rest = r#"backends = ["threaded-lp"]
        workers = [1, 2]
        seeds = [1, 2]
        params = { n = 50, delay = ["5ms", "20ms"], duration = "30ms" }
        options.threaded-lp.lps = ["auto", 4]"#;
    let folder = Folder::with(&[("e.toml", &experiment("watts-strogatz", rest))]);
    let (printed, said) = folder.expect(0, "sweep e.toml --out out");
    assert_says(&printed, &["π", "lps_option", "out/results/x/summary.csv", "out/plots/x"]);
    assert_says(&said, &["[60/60]", "left"]);

    let runs = folder.csv("out/results/x/runs.csv");
    let summary = folder.csv("out/results/x/summary.csv");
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

    assert_eq!(std::fs::read_dir(folder.path("out/plots/x")).unwrap().count(), 2 * 13);
    let svg = folder.read("out/plots/x/speedup-vs-delay.svg");
    for label in ["delay", "20 ms", "threaded-lp, lps_option = 4, 2 workers"] {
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

#[test]
fn a_run_that_takes_too_much_memory_is_ended() {
    let rest =
        "backends = \"sequential\"\nrepeats = 1\nmemory_limit = \"150MB\"\nparams.n = [100000, 10]";
    let folder = Folder::with(&[("e.toml", &experiment("watts-strogatz", rest))]);
    assert_says(&folder.expect(1, "sweep e.toml").1, &["memory_limit of 150 MB"]);
    assert_eq!(folder.column("results/x/runs.csv", "status"), ["failed", "ok"]);
}

#[test]
fn warm_ups_run_but_are_not_recorded_and_doubtful_timings_are_flagged() {
    let rest = "warmups = 2\nrepeats = 2\nparams = { side = 2, duration = \"1ms\" }";
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    assert_eq!(folder.expect(0, "sweep e.toml").1.matches("(warm-up)").count(), 4);
    assert_eq!(folder.column("results/x/runs.csv", "repeat"), ["1", "1", "2", "2"]);
    for (wall_s, is_too_short) in [("0.009", true), ("0.011", false)] {
        folder
            .edit("results/x/runs.csv", |row| row.insert("wall_s".into(), wall_s.into()).is_some());
        folder.expect(0, "report .");
        let flags = &folder.column("results/x/summary.csv", "flags")[0];
        assert_says(flags, &["few-repeats"]);
        assert_eq!(flags.contains("too-short"), is_too_short);
        assert_eq!(flags.contains("debug-build"), cfg!(debug_assertions));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_busy_machine_is_flagged() {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    // The engine sleeps, so its run is long enough on any machine, and leaves every core to others.
    let rest = "backends = 'command'\nrepeats = 1\nparams.duration = '1us'\noptions.command.command = './engine'";
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    folder.script("engine", r#"sleep 1; echo '{"wall_s": 1}'"#);
    let is_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..simbench::kernel::cores() {
            scope.spawn(|| {
                while !is_over.load(Relaxed) {
                    std::hint::spin_loop();
                }
            });
        }
        let _ = folder.command("sweep e.toml").output();
        is_over.store(true, Relaxed);
    });
    assert_says(&folder.column("results/x/summary.csv", "flags")[1], &["busy"]);
}

#[test]
fn repeats_go_on_until_the_budget_ends_if_the_precision_is_out_of_reach() {
    let rest = "backends = \"sequential\"\nrepeats = 2\nprecision = 1e-6\nbudget = \"2s\"\nparams.duration = \"5ms\"";
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    folder.expect(0, "sweep e.toml");
    let times: Vec<f64> =
        folder.csv("results/x/runs.csv").iter().map(|run| cell(run, "elapsed_s")).collect();
    let total: f64 = times.iter().sum();
    assert!(
        times.len() == 1000
            || (total >= 2.0 && (times.len() == 2 || total - times[times.len() - 1] < 2.0))
    );
    assert_says(&folder.column("results/x/summary.csv", "flags")[0], &["imprecise"]);
}

#[test]
fn seeds_combine_by_the_geometric_mean_and_provenance_is_recorded() {
    let rest =
        "seeds = { from = 1, to = 3 }\nrepeats = 2\nparams = { n = 30, duration = \"30ms\" }";
    let folder = Folder::with(&[("e.toml", &experiment("watts-strogatz", rest))]);
    folder.expect(0, "sweep e.toml");
    let threaded = folder
        .csv("results/x/summary.csv")
        .into_iter()
        .filter(|row| row["backend"] == "threaded-lp");
    let product: f64 = threaded.map(|row| cell(&row, "speedup")).product();
    let across = &folder.csv("results/x/across-seeds.csv")[1];
    assert_near(cell(across, "speedup"), product.cbrt(), 1e-9);
    assert!(across["seeds"] == "3" && cell(across, "pi_low") < cell(across, "pi_high"));

    let meta: serde_json::Value =
        serde_json::from_str(&folder.read("results/x/meta.json")).unwrap();
    assert_says(meta["build"]["compiler"].as_str().unwrap(), &["rustc 1."]);
    assert_eq!(meta["build"]["mpi_library"].is_string(), cfg!(feature = "mpi"));
    assert!(number(&meta["machine"], "memory_bytes") > 1e8 && meta["machine"]["cpu"].is_string());
}
