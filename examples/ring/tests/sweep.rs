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
