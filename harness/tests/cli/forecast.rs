use crate::support::*;

const ENGINES: [&str; 7] = [
    "run-ahead",
    "threaded-lp",
    "elp",
    "time-warp",
    "static-lp",
    "static-lp -o threads=2",
    "mpi -o sync=null-message -o partition=block",
];

#[test]
fn every_engine_has_a_forecast_with_the_digest_of_sequential_and_the_same_counts_each_time() {
    let folder = Folder::new();
    let model = "watts-strogatz -p n=100 -p work=4000 -p delay=2ms -p duration=4ms";
    let serial = folder.run(model);
    let parallelism = number(&serial, "parallelism");
    for backend in ENGINES {
        let command = format!("project {model} --workers 1,2,10000 --backend {backend}");
        let rows = folder.json(&command);
        let counted = |rows: &serde_json::Value| {
            [0, 1, 2].map(|place| number(&rows[place], "self_speedup_counted"))
        };
        let [one, two, all] = counted(&rows);
        assert!(one == 1.0 && (1.5..=2.0).contains(&two), "{backend}: {rows}");
        assert!(all > two && all <= parallelism, "{backend}: {rows}");
        assert_eq!(counted(&folder.json(&command)), [one, two, all], "{backend}");
        assert!((0..3).all(|place| rows[place]["digest"] == serial["digest"]));
        assert_near(number(&rows[1], "pi"), number(&rows[1], "speedup") / parallelism, 1e-9);
    }
}

#[test]
fn counted_clocks_charge_the_stated_costs() {
    // Two rows each send 20 packets by a timer, and all arrive.
    let run = "run grid -p side=2 -p delay=1us -p duration=1ms -p work=100 --backend static-lp";
    let wall = |costs| {
        number(
            &Folder::new().json(&format!("{run} --virtual counted --item-cost 0s {costs}")),
            "wall_s",
        )
    };
    assert_near(wall(""), 80.0 * (50e-9 + 100.0 * 0.5e-9) + 40.0 * 25e-9, 1e-9);
    assert_near(wall("--event-cost 1us --work-cost 0s --timer-cost 3us"), 200e-6, 1e-9);
}

#[test]
fn equal_islands_scale_with_their_number() {
    let rings = (0..32 * 8).map(|node| format!("{node} {}\n", node / 8 * 8 + (node + 1) % 8));
    let folder = Folder::with(&[("net.txt", &rings.collect::<String>())]);
    let row = &folder.json("project file -p path=net.txt --backend run-ahead --workers 32")[0];
    assert!((27.0..=32.0).contains(&number(row, "self_speedup_counted")), "{row}");
    assert_eq!(row["limit"], "workers");
}

#[test]
fn costs_that_leave_no_ratio_are_refused() {
    for (costs, cause) in [
        ("--event-cost 100000s", "213 days"),
        ("--event-cost 0s --timer-cost 0s --item-cost 0s --message-cost 0s", "takes no time"),
    ] {
        let command = format!("project grid -p duration=10ms --workers 2 {costs}");
        assert_says(&Folder::new().expect(2, &command).1, &[cause]);
    }
}

#[test]
fn a_slow_barrier_makes_a_second_worker_useless() {
    let folder = Folder::new();
    let command = "project grid -p duration=10ms --backend mpi --workers 2 --barrier 10s";
    let row = &folder.json(command)[0];
    // The ranks agree on the first of ten windows at once, and after each in one or two tries.
    assert!((110.0..=211.0).contains(&number(row, "counted_wall_s")), "{row}");
    assert!(number(row, "wall_s") >= 110.0, "{row}");
    assert_eq!((&row["useful_workers"], &row["limit"]), (&1.into(), &"messages".into()));
    assert_says(&folder.expect(0, command).0, &["not a measurement", "more workers than 1 gain"]);
}

#[test]
fn a_forecast_says_what_limits_it() {
    let folder = Folder::new();
    let limit = |rest: &str| folder.json(&format!("project {rest}"))[0]["limit"].clone();
    let star = "dumbbell -p pairs=16 -p duration=5ms -p work=500";
    assert_eq!(limit(&format!("{star} --backend run-ahead --workers 32")), "parallelism");
    // The first half of the nodes has all the work, and one rank gets them all.
    let uneven = "torus -p workload=phold -p work=100 -p heavy_nodes=36 -p duration=300us";
    let blocks = "--backend static-lp -o partition=block --workers 4";
    assert_eq!(limit(&format!("{uneven} {blocks}")), "busiest worker");
    let short = "watts-strogatz -p delay=1ns -p B=100Gbps -p u=0.001% -p work=5000 -p duration=1ms";
    assert_eq!(limit(&format!("{short} --backend static-lp --workers 8")), "lookahead");
}

#[test]
fn what_cannot_be_forecast_is_refused_at_once() {
    let folder = Folder::new();
    for (rest, cause) in [
        ("grid --backend ns2 --workers 2", "no forecast for ns2"),
        ("grid --workers 65537", "65536"),
        ("grid --backend mpi -o threads=4096 --workers 65536", "of memory"),
        ("watts-strogatz -p n=1000000000 --backend mpi --workers 10000", "of memory"),
        ("grid --workers 2 --event-cost 50", "needs a unit"),
    ] {
        assert_says(&folder.expect(2, &format!("project {rest}")).1, &[cause]);
    }
    assert_says(&folder.expect(2, "run grid --latency 1us").1, &["--virtual"]);
}

#[test]
fn a_timeline_shows_each_virtual_core() {
    let folder = Folder::new();
    folder.expect(
        0,
        "project torus -p duration=2ms --backend static-lp --workers 4,16 --timeline t.json",
    );
    let timeline = folder.read("t.json");
    assert_says(&timeline, &["on virtual cores", "worker 15", "waiting", "processing"]);
    assert!(!timeline.contains("worker 16"));
}

#[test]
fn the_gate_trips_on_a_fall_in_counted_scaling_and_an_expectation_bounds_it() {
    let rest = r#"backends = "run-ahead"
        repeats = 1
        params = { n = 200, duration = "25ms" }
        forecast.workers = [8]
        expect = [{ metric = "self_speedup_counted", at_least = 5, where = { workers = 8 } }]"#;
    let text = experiment("watts-strogatz", rest);
    let folder = Folder::with(&[("e.toml", &text), ("f.toml", &text.replace("= 5", "= 9"))]);
    folder.expect(0, "sweep e.toml --out a");
    folder.expect(0, "sweep e.toml --out b");
    assert_says(&folder.expect(1, "sweep f.toml --out c").1, &["self_speedup_counted at least 9"]);
    folder.expect(0, "gate a b --check scaling");
    for status in [0, 1] {
        folder.edit("b/results/x/forecast.csv", |row| {
            let lower = 0.98 * cell(row, "forecast_self_speedup_counted");
            row.insert("forecast_self_speedup_counted".into(), lower.to_string());
            true
        });
        folder.expect(status, "gate a b --check scaling");
    }
    std::fs::remove_file(folder.path("b/results/x/forecast.csv")).unwrap();
    assert_says(&folder.expect(1, "gate a b --check scaling").0, &["forecast is missing"]);
}

#[test]
fn a_sweep_keeps_its_forecasts_apart_and_makes_them_once() {
    let rest = r#"workers = [1, 2]
        repeats = 1
        params = { n = [30, 60], duration = "25ms" }
        forecast = { workers = [2, 64], barrier = "1us", latency = "1us", bandwidth = "100Gbps" }"#;
    let folder = Folder::with(&[("e.toml", &experiment("watts-strogatz", rest))]);
    assert_says(&folder.expect(0, "sweep e.toml").0, &["forecasts, not measurements"]);
    let forecasts = folder.read("results/x/forecast.csv");
    assert_eq!(folder.column("results/x/forecast.csv", "workers"), ["2", "64", "2", "64"]);
    assert!(
        !folder.read("results/x/summary.csv").contains("forecast")
            && folder.csv("results/x/runs.csv").len() == 6
    );
    let errors = folder.csv("results/x/forecast-error.csv");
    let measured = cell(&folder.csv("results/x/summary.csv")[2], "self_speedup");
    assert_near(
        1.0 + cell(&errors[0], "forecast_error"),
        cell(&errors[0], "forecast_self_speedup") / measured,
        1e-6,
    );
    let svg = folder.read("plots/x/speedup-vs-workers.svg");
    assert!(
        ["threaded-lp", "threaded-lp, forecast", "64"]
            .iter()
            .all(|label| labels(&svg).contains(label))
    );
    for again in ["sweep e.toml", "report ."] {
        folder.expect(0, again);
        assert_eq!(
            [folder.read("results/x/forecast.csv"), folder.read("plots/x/speedup-vs-workers.svg")],
            [&*forecasts, &*svg]
        );
    }
}
