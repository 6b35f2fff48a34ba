//! Many flows: their arrivals, paths and statistics.

use std::collections::{HashMap, HashSet};

use crate::support::*;
use crate::tcp::run_flows;

#[test]
fn the_offered_load_is_the_one_asked_for() {
    let sizes = [("sizes.txt", "0 0\n2000 1\n")];
    for (model, capacity) in [
        ("fat-tree -p B=10Gbps", 16.0 * 10e9),
        ("torus -p side=6", 4.0 * 6.0 * 10e9),
        ("bcube -p n=4", 16.0 * 10e9),
        ("spine-leaf -p spines=2", 8.0 * 10e9),
        ("dumbbell -p pairs=2 -p bottleneck=5Gbps", 2.0 * 5e9 * 3.0 / 2.0),
        // Each of 10 link directions in a ring of 5, where the mean path has 1.5 hops.
        (
            "watts-strogatz -p n=5 -p k=2 -p rewire=0 -p B=10Gbps -p workload=flows",
            10.0 * 10e9 / 1.5,
        ),
    ] {
        let more = "-p sizes=sizes.txt -p load=40% -p transport=udp -p duration=20ms \
                    --backend threaded-lp";
        let run = Folder::with(&sizes).run(&format!("{model} {more}"));
        assert_near(number(&run, "offered_bps"), 0.4 * capacity, 0.03);
    }
}

#[test]
fn the_statistics_follow_from_the_flow_table() {
    let folder = Folder::new();
    let run = folder.run(
        "fat-tree -p B=10Gbps -p sizes=grpc -p incast=20% -p victim=5 \
         -p duration=2ms --flows f.csv",
    );
    let header = "flow,source,destination,bytes,start_ps,finish_ps,delivered_bytes,retransmits,ideal_ps,slowdown\n0,";
    assert!(folder.read("f.csv").starts_with(header));
    let flows = folder.csv("f.csv");
    let finished = flows.iter().filter(|flow| !flow["finish_ps"].is_empty());
    assert!(finished.clone().all(|flow| flow["bytes"] == flow["delivered_bytes"]));
    let mut times: Vec<f64> =
        finished.map(|f| (cell(f, "finish_ps") - cell(f, "start_ps")) / 1e12).collect();
    times.sort_by(f64::total_cmp);
    assert!(times.len() < flows.len());
    assert_eq!([&run["flows_started"], &run["flows_finished"]], [flows.len(), times.len()]);
    assert_near(number(&run, "fct_mean_s"), times.iter().sum::<f64>() / times.len() as f64, 1e-9);
    for (key, percent) in [("fct_median_s", 50), ("fct_p99_s", 99)] {
        assert_near(number(&run, key), times[(times.len() * percent).div_ceil(100) - 1], 0.0005);
    }
    let rate = |flow: &Record| {
        cell(flow, "delivered_bytes")
            / (flow["finish_ps"].parse().unwrap_or(2e9) - cell(flow, "start_ps"))
    };
    let sum = |power| flows.iter().map(|flow| rate(flow).powi(power)).sum::<f64>();
    assert_near(number(&run, "jain"), sum(1).powi(2) / (flows.len() as f64 * sum(2)), 1e-6);

    // The other 15 hosts send a fifth to the victim, and a fifteenth of the rest.
    let to_victim = flows.iter().filter(|flow| flow["destination"] == "5").count();
    assert_near(to_victim as f64 / flows.len() as f64, 15.0 / 16.0 * (0.2 + 0.8 / 15.0), 0.1);
}

#[test]
fn fifteen_senders_that_start_together_give_one_flow_table() {
    let folder = Folder::new();
    let rows = (1..16).map(|n| format!("0s,{n},0,300kB\n")).collect::<String>();
    let model = "fat-tree -p transport=dctcp -p buffer=150kB -p min_rto=200us -p duration=4ms";
    let (run, expected) = run_flows(&folder, model, &rows);
    assert!(run["flows_finished"] == 15 && number(&run, "retransmits") > 0.0, "{run}");
    for engine in engines() {
        for workers in [1, 2, 3, 4].repeat(3) {
            let model = format!("{model} --workers {workers} --backend {engine}");
            assert_eq!(run_flows(&folder, &model, &rows).1, expected, "{model}");
        }
    }
}

#[test]
fn flows_between_pods_spread_over_the_core_and_each_keeps_one_path() {
    // A flow is two packets, which can be told from the others' by their sizes.
    let row =
        |n: usize| format!("{n}us,{},{},{}\n", n % 16, (n + 4 + n / 16 % 3 * 4) % 16, 1448 + 1 + n);
    let folder = Folder::new();
    run_flows(
        &folder,
        "fat-tree -p transport=udp --trace t.csv",
        &(0..1000).map(row).collect::<String>(),
    );
    let trace = folder.csv("t.csv");
    for core in ["32", "33", "34", "35"] {
        let passed =
            trace.iter().filter(|event| event["node"] == core && event["kind"] == "receive");
        let (full, short): (Vec<_>, Vec<_>) = passed.partition(|event| event["bytes"] == "1500");
        assert!((205..295).contains(&full.len()), "{core} carries {}", full.len());
        // Each short packet comes straight after its flow's full one, on the same link.
        let firsts: HashSet<_> = full.iter().map(|event| &event["link"]).collect();
        assert!(
            full.len() == short.len() && short.iter().all(|event| firsts.contains(&event["link"]))
        );
    }
    let mut cores: HashMap<_, usize> = HashMap::new();
    run_flows(&folder, "fat-tree --trace t.csv", "0s,0,15,1MB");
    for event in
        folder.csv("t.csv").into_iter().filter(|e| cell(e, "node") >= 32.0 && e["bytes"] != "52")
    {
        *cores.entry(event["node"].clone()).or_default() += 1;
    }
    assert_eq!(cores.into_values().collect::<Vec<_>>(), [2 * 1_000_000_usize.div_ceil(1448)]);
}

#[test]
fn large_networks_need_no_table_of_all_pairs() {
    let folder = Folder::new();
    let (one_flow, _) = run_flows(&folder, "torus -p side=200", "0s,0,20100,10kB");
    let star =
        folder.run("spine-leaf -p leaves=1 -p hosts_per_leaf=4000 -p sizes=grpc -p duration=30us");
    let torus = folder.run("torus -p side=200 -p sizes=grpc -p load=1% -p duration=3ms");
    for run in [one_flow, star, torus] {
        assert!(number(&run, "flows_finished") > 0.0 && run["unroutable"] == 0, "{run}");
        assert!(number(&run, "peak_rss_bytes") < 500e6);
    }
}

#[test]
fn memory_does_not_grow_with_the_flows_that_are_over() {
    let run = |duration| {
        Folder::new()
            .run(&format!("dumbbell -p sizes=grpc -p duration={duration} --backend threaded-lp"))
    };
    let short = run("100ms");
    let long = run("2s");
    assert!(number(&long, "flows_finished") > 900_000.0);
    let peak = |run: &serde_json::Value| number(run, "peak_rss_bytes");
    assert!(peak(&long) <= peak(&short) + 15e6, "{short}\n{long}");
}

#[test]
fn flows_cross_one_long_link_between_clusters_of_short_ones() {
    let folder = Folder::with(&[(
        "in.csv",
        "start,source,destination,bytes\n0s,0,3,200kB\n0s,4,1,200kB\n0s,2,5,9kB\n",
    )]);
    let model =
        "dumbbell -p pairs=3 -p bottleneck_delay=10ms -p flow_file=in.csv -p duration=150ms";
    let run = folder.all_agree(model, &[2, 3]);
    assert_eq!([&run["flows_finished"], &run["retransmits"]], [3, 0]);
}

#[test]
fn a_sweep_has_the_statistics_in_its_rows() {
    let text = "[[experiment]]\nname = \"x\"\nmodel = \"dumbbell\"\nrepeats = 1\n\
                params.transport = [\"newreno\", \"udp\"]";
    let folder = Folder::with(&[("e.toml", text)]);
    folder.expect(0, "sweep e.toml");
    let rows = folder.csv("results/x/summary.csv");
    assert!(cell(&rows[0], "rtt_mean_s") > 0.0 && rows[2]["rtt_mean_s"].is_empty());
    assert!(rows.iter().all(|row| cell(row, "fct_p99_s") >= cell(row, "fct_median_s")));
}
