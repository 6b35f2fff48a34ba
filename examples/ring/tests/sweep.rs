#[test]
fn the_sweep_runs_the_new_model_on_the_new_backend_and_all_agree() {
    let out = tempfile::tempdir().unwrap();
    let mut sweep = std::process::Command::new(env!("CARGO_BIN_EXE_simbench-ring"));
    let output =
        sweep.args(["sweep", "experiments.toml", "--out"]).arg(out.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let summary = std::fs::read_to_string(out.path().join("results/ring/summary.csv")).unwrap();
    assert_eq!(summary.matches("ok,3,ring,windows,").count(), 4);
}

fn printed(arguments: &str) -> String {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_simbench-ring"));
    let output = command.args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn result(printed: &str, name: &str) -> String {
    let line = printed.lines().find(|line| line.split(' ').next() == Some(name)).unwrap();
    line.split(' ').next_back().unwrap().into()
}

#[test]
fn the_routed_workload_has_one_answer_on_every_engine() {
    // A way is five hops of just over 1 ms, so each of the ten packets arrives ten times.
    let scenario = "run ring -p n=10 -p workload=ping -p duration=52ms";
    let expected = printed(scenario);
    assert_eq!(result(&expected, "pings"), "100");
    for backend in ["lockstep", "run-ahead", "time-warp"] {
        let own = printed(&format!("{scenario} --backend {backend} --workers 3"));
        assert_eq!(result(&own, "digest"), result(&expected, "digest"), "{backend}");
    }
}

#[test]
fn the_parallel_engine_has_forecasts() {
    let scenario = "ring -p n=64 -p workload=ping -p duration=20ms -p work=10000";
    let forecast = printed(&format!("project {scenario} --backend lockstep --workers 8 --json"));
    let counted = forecast.rsplit("\"self_speedup_counted\":").next().unwrap();
    let counted: f64 = counted.split([',', '}']).next().unwrap().trim().parse().unwrap();
    assert!(counted > 2.0 && counted <= 8.0, "{forecast}");
}
