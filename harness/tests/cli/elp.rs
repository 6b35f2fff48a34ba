use crate::support::*;

const PAPERS: &str = "--backend elp -o search=head -o adaptive=false";

#[test]
fn one_worker_always_finds_a_safe_event() {
    let run = Folder::new().run(&format!("grid -p duration=20ms {PAPERS}"));
    assert_eq!(
        ["psa", "predicted_speedup", "active_workers"].map(|key| number(&run, key)),
        [1.0; 3]
    );
    assert!(number(&run, "table_s") > 0.0);
}

#[test]
fn the_prediction_is_near_the_speedup_with_heavy_events() {
    let model = "grid -p duration=5ms -p work=20000";
    let row = &Folder::new().json(&format!("project {model} {PAPERS} --workers 3"))[0];
    assert!(number(row, "psa") > 0.5 && number(row, "psa") <= 1.0);
    assert_near(number(row, "predicted_speedup"), number(row, "self_speedup_counted"), 0.1);
}

#[test]
fn a_hundred_thousand_nodes_run_with_a_bounded_table() {
    let folder = Folder::new();
    let model = "watts-strogatz -p n=100000 -p delay=20us -p duration=100us";
    let run = folder.run(&format!("{model} --backend elp -o adaptive=false --workers 2"));
    assert_eq!(answer(&run), answer(&folder.run(model)));
    assert!(number(&run, "peak_rss_bytes") < 1e9);
}

#[test]
fn racing_workers_on_tiny_lookahead_keep_the_order() {
    // Without delay, an event can reach across the whole network within a few packets' time.
    let model = "watts-strogatz -p n=12 -p delay=0s -p u=90% -p duration=20ms -p work=300";
    let folder = Folder::new();
    let searches = ["head", "window"];
    let expected = folder.run(model);
    for (search, workers) in
        searches.into_iter().flat_map(|search| [2, 2, 3, 8].map(|n| (search, n)))
    {
        let engine =
            format!("--backend elp -o adaptive=false -o search={search} --workers {workers}");
        assert_eq!(
            answer(&folder.run(&format!("{model} {engine}"))),
            answer(&expected),
            "{engine}"
        );
    }
}
