use crate::support::*;

const PAPERS: &str = "--backend elp -o search=head -o adaptive=false";

#[test]
fn one_worker_always_finds_a_safe_event() {
    let run = Folder::new().run(&format!("grid -p duration=20ms {PAPERS}"));
    assert_eq!(
        ["psa", "predicted_speedup", "active_workers"].map(|key| number(&run, key)),
        [1.0; 3]
    );
    assert!(number(&run, "table_s") <= number(&run, "setup_s"));
}

#[test]
fn the_prediction_follows_from_the_runs_own_figures() {
    let run =
        Folder::new().run(&format!("grid -p duration=10ms -p work=5000 {PAPERS} --workers 3"));
    let [events, queue, psa] = ["p_s", "m_s", "psa"].map(|key| number(&run, key));
    assert!(psa > 0.0 && psa <= 1.0);
    assert_near(
        number(&run, "predicted_speedup"),
        events / (events / (3.0 * psa) + queue / 3.0),
        1e-6,
    );
}

#[test]
fn a_hundred_thousand_nodes_run_with_a_bounded_table() {
    let (folder, model) =
        (Folder::new(), "watts-strogatz -p n=100000 -p delay=20us -p duration=100us");
    let run = folder.run(&format!("{model} --backend elp -o adaptive=false --workers 2"));
    assert_eq!(answer(&run), answer(&folder.run(model)));
    assert!(run["peak_rss_bytes"].as_u64().is_none_or(|bytes| bytes < 1_000_000_000));
}

#[test]
fn racing_workers_on_tiny_lookahead_keep_the_order() {
    // Without delay, an event can reach across the whole network within a few packets' time.
    let model = "watts-strogatz -p n=12 -p delay=0s -p u=90% -p duration=20ms -p work=300";
    let (folder, searches) = (Folder::new(), ["head", "window"]);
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
