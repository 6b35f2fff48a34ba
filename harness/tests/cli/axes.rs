use crate::support::*;

/// The configurations that `--dry-run` lists, without their experiment's name.
fn listed(text: &str) -> Vec<String> {
    let printed = Folder::with(&[("e.toml", text)]).expect(0, "sweep e.toml --dry-run").0;
    let label =
        |line: &str| Some(line.split_once(": ")?.1.split("  ").next()?.replace(" seed=1", ""));
    printed.lines().filter_map(label).collect()
}

#[test]
fn ranges_count_in_their_units() {
    for (setting, expected) in [
        (r#"delay = { from = "500us", to = "2ms", step = "0.5ms" }"#, "500us 1ms 1500us 2ms"),
        (
            r#"B = { from = "1Mbps", to = "10Mbps", count = 3, scale = "log" }"#,
            "1Mbps 3160kbps 10Mbps",
        ),
        ("n = [8, { from = 10, to = 50, factor = 2 }]", "8 10 20 40"),
        (r#"u = { from = "10%", to = 0.4, count = 4 }"#, "0.1 0.2 0.3 0.4"),
        ("u = { from = 0.1, to = 0.35, step = 0.1 }", "0.1 0.2 0.3"),
        ("n = { from = 10001, to = 10003, count = 3 }", "10001 10002 10003"),
    ] {
        let text =
            experiment("watts-strogatz", &format!("backends = \"sequential\"\nparams.{setting}"));
        let values: Vec<_> =
            listed(&text).iter().map(|l| l.rsplit('=').next().unwrap().to_string()).collect();
        assert_eq!(values.join(" "), expected);
    }
}

#[test]
fn defaults_apply_where_they_can_and_give_way() {
    let text = r#"[defaults]
        backends = ["elp"]
        params = { n = [10, 20], delta = ["1ms", "2ms"] }
        options.static-lp.sync = "window"
        [[experiment]]
        name = "a"
        model = "grid"
        backends = "sequential"
        [[experiment]]
        name = "b"
        model = "watts-strogatz"
        params.delay = "5ms"
        exclude = [{ backend = "elp", n = 20 }]"#;
    let expected = ["delay=1ms", "delay=2ms", "n=10", "n=10", "n=20"];
    let backends = ["sequential", "sequential", "sequential", "elp", "sequential"];
    let expected: Vec<_> =
        backends.iter().zip(expected).map(|(b, e)| format!("{b} workers=1 {e}")).collect();
    assert_eq!(listed(text), expected);
}

#[test]
fn a_list_of_tables_keeps_values_together() {
    let rest = "backends = \"sequential\"\nparams = [{ n = 10, k = [2, 4] }, { n = 20, k = 6 }]";
    let sizes: Vec<_> = listed(&experiment("watts-strogatz", rest))
        .iter()
        .map(|label| label[21..].to_string())
        .collect();
    assert_eq!(sizes, ["n=10 k=2", "n=10 k=4", "n=20 k=6"]);
}

#[test]
fn a_preset_replaces_only_what_it_names() {
    let rest = "backends = \"sequential\"\nparams = { n = 10, k = [2, 4] }\npreset.large.params.n = [50, 60]";
    let folder = Folder::with(&[("e.toml", &experiment("watts-strogatz", rest))]);
    assert_says(&folder.expect(0, "sweep e.toml --dry-run").0, &["6 runs"]);
    assert_says(
        &folder.expect(0, "sweep e.toml --dry-run --preset large").0,
        &["n=60 k=4", "12 runs"],
    );
    assert_says(&folder.expect(2, "sweep e.toml --preset larg").1, &["did you mean `large`"]);
}

#[test]
fn an_excluded_case_need_not_be_valid() {
    let rest = "backends = \"sequential\"\nparams = { n = [3, 10], k = [2, 4] }\nexclude = [{ n = 3, k = 4 }]";
    assert_eq!(listed(&experiment("watts-strogatz", rest)).len(), 3);
}

#[test]
fn in_weak_scaling_each_size_has_its_own_baseline() {
    let rest = "workers = [1, 4]\nrepeats = 1\nparams = { side = { per_worker = 3, power = 0.5 }, duration = \"5ms\" }";
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    folder.expect(0, "sweep e.toml");
    let rows = folder.csv("results/x/summary.csv");
    let shapes: Vec<_> =
        rows.iter().map(|row| format!("{} {}", row["workers"], row["nodes"])).collect();
    assert_eq!(shapes, ["1 9", "1 9", "1 36", "4 36"]);
    assert_near(
        cell(&rows[3], "speedup"),
        cell(&rows[2], "wall_s") / cell(&rows[3], "wall_s"),
        1e-9,
    );
    assert_near(
        cell(&rows[3], "weak_efficiency"),
        cell(&rows[1], "wall_s") / cell(&rows[3], "wall_s"),
        1e-9,
    );
    assert!(labels(&folder.read("plots/x/weak_efficiency-vs-workers.svg")).contains(&"4"));
}

#[test]
fn a_dry_run_estimates_events_and_memory() {
    // 4000 directions send 8000 packets a second for 100 ms, and 80% of them arrive.
    let folder =
        Folder::with(&[("e.toml", &experiment("watts-strogatz", "params.n = [1000, 10000]"))]);
    assert_says(
        &folder.expect(0, "sweep e.toml --dry-run").0,
        &["5.8 million", "58 million", "174 MB"],
    );
    assert!(!folder.path("results").exists());
}

#[test]
fn mistakes_in_axes_figures_and_expectations_are_reported_together() {
    for (rest, expected) in [
        (
            "precision = 2\nparams.side = { from = 5, to = 2 }\nparams.delay = { from = \"1ms\", to = \"2ms\" }",
            &["`precision` is out of range", "must rise", "one of `step`"][..],
        ),
        (
            "exclude = [{ side = 7 }]\nfigure = [{ y = \"speedip\" }, { y = \"pi\", name = \"../up\" }]\n\
             expect = [{ metric = \"pi\" }]",
            &["excludes nothing", "did you mean `speedup`", "cannot be a file's", "`at_least`"],
        ),
        ("seeds = { from = 1, to = 1e12 }", &["too many values"]),
    ] {
        let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
        assert_says(&folder.expect(2, "sweep e.toml").1, expected);
    }
}

#[test]
fn init_writes_the_tour_of_the_checkout() {
    let folder = Folder::new();
    folder.expect(0, "init");
    let tour = concat!(env!("CARGO_MANIFEST_DIR"), "/../experiments.toml");
    assert_eq!(folder.read("experiments.toml"), std::fs::read_to_string(tour).unwrap());
}
