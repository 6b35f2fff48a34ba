use crate::support::*;

const FREE: &str = "--barrier 0s --latency 0s --bandwidth 1000Tbps";

#[test]
fn no_forecast_exceeds_the_workers_or_the_parallelism() {
    let (folder, model) = (Folder::new(), "watts-strogatz -p n=100 -p work=2000 -p duration=25ms");
    let parallelism = number(&folder.run(model), "parallelism");
    for backend in [
        "run-ahead",
        "threaded-lp",
        "static-lp",
        "mpi -o sync=null-message -o partition=block",
        "elp",
    ] {
        let rows =
            folder.json(&format!("project {model} --workers 1,2,10000 --backend {backend} {FREE}"));
        let [one, two, all] = [0, 1, 2].map(|at| number(&rows[at], "self_speedup"));
        assert!(
            one == 1.0 && (1.7..=2.0).contains(&two) && (20.0..=parallelism).contains(&all),
            "{backend}: {rows}"
        );
        assert_near(number(&rows[1], "pi"), number(&rows[1], "speedup") / parallelism, 1e-9);
    }
}

#[test]
fn a_slow_barrier_makes_a_second_worker_useless() {
    let folder = Folder::new();
    let arguments = "project grid -p duration=10ms --backend mpi --workers 2 --barrier 10s --latency 0s --bandwidth 1Tbps";
    let row = &folder.json(arguments)[0];
    // Ten windows of 1.008 ms, with two gatherings in each.
    assert_near(number(row, "wall_s"), 200.0, 0.01);
    assert_eq!(row["useful_workers"], 1);
    assert_says(&folder.expect(0, arguments).0, &["not a measurement", "have been off by"]);
    assert_says(
        &folder.expect(2, "project grid --backend ns2 --workers 2").1,
        &["no forecast for ns2"],
    );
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
