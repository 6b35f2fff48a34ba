//! Small files that were once misread, or gave wrong results; each stands for its kind.

use std::collections::HashSet;
use std::io::Write;

use crate::support::*;

pub fn cases() -> Folder {
    let folder = Folder::new();
    for entry in
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap().flatten()
    {
        std::fs::copy(entry.path(), folder.path(entry.file_name().to_str().unwrap())).unwrap();
    }
    folder
}

fn flows(topology: &str, flows: &str) -> String {
    format!("file -p path={topology} -p workload=flows -p flow_file={flows}")
}

fn completion_times(folder: &Folder, arguments: &str) -> HashSet<u64> {
    folder.run(&format!("{arguments} --flows f.csv"));
    folder
        .csv("f.csv")
        .iter()
        .map(|flow| (cell(flow, "finish_ps") - cell(flow, "start_ps")) as u64)
        .collect()
}

#[test]
fn each_topology_has_its_nodes_hosts_and_links_and_says_what_it_passed_over() {
    let folder = cases();
    for (file, counts, note) in [
        ("tree.topo", [12, 8, 12], ""),
        ("edges-header-uv.txt", [3, 3, 2], "the header `u v`"),
        ("delay-min.gml", [3, 3, 2], "not used: the links' delay_min"),
        (
            "lossy.gml",
            [2, 2, 1],
            "jitter, packet_loss; the nodes' host_bandwidth_down, host_bandwidth_up",
        ),
        ("link-delay.graphml", [2, 2, 1], "LinkDelay"),
        ("roles.graphml", [5, 4, 4], ""),
        ("edge-directed.graphml", [2, 2, 1], "both directions"),
        ("topo-2.0.csv", [3, 3, 3], "`2` and `2.0` are one node"),
        ("topo-case.csv", [6, 6, 5], "`BERLIN` and `Berlin` differ only in case"),
        ("rails-simai.txt", [9, 4, 10], "GPUs"),
        ("four-counts.txt", [5, 4, 4], "ToR"),
        ("bare-rates.txt", [5, 4, 4], ""),
        ("as-rel.txt", [4, 4, 4], "relationships"),
        ("line.topology", [3, 2, 2], "ToRs"),
        ("pair.graph", [2, 2, 1], "weights"),
        ("snd.txt", [2, 2, 1], "`bandwidth_unit`"),
        ("ring.dot", [3, 3, 3], ""),
        ("nan.json", [3, 3, 2], "cost; the nodes' pop"),
    ] {
        let (printed, said) = folder.expect(0, &format!("topology file -p path={file} --json"));
        let found: serde_json::Value = serde_json::from_str(&printed).unwrap();
        assert_eq!(
            ["nodes", "hosts", "links"].map(|key| found[key].as_u64().unwrap()),
            counts,
            "{file}"
        );
        assert_says(&said, &[note]);
    }
    assert_eq!(folder.json("topology file -p path=delay-min.gml")["delay_max_s"], 0.02);
}

#[test]
fn only_switches_forward_under_every_routing_and_after_an_export() {
    let folder = cases();
    folder.write("later.csv", "start,source,destination,bytes\n10ms,0,3,1000\n11ms,1,2,1000\n");
    folder.write("change.csv", "time,link,change\n1us,0,down\n2us,0,up\n");
    let rails = flows("rails-hpcc.txt", "rails-flows.csv") + " -p transport=udp";
    // Four links of 500 ns, each of which takes 84,160 ps for 1052 bytes.
    let right = HashSet::from([2_336_640]);
    for how in [
        "",
        "-p routing=global -p changes=change.csv",
        "--backend static-lp --workers 3 -o partition=block",
    ] {
        assert_eq!(completion_times(&folder, &format!("{rails} {how}")), right, "{how}");
    }
    let later = flows("rails-hpcc.txt", "later.csv") + " -p transport=udp -p routing=rip";
    assert_eq!(completion_times(&folder, &later), right);
    assert!(completion_times(&folder, &format!("{rails} -p hosts_forward=true")).len() > 1);
    let replay = "-p workload=replay -p packets=packets.csv";
    folder.write(
        "packets.csv",
        "time,source,destination,bytes\n0s,0,3,100\n0s,1,2,100\n0s,2,1,100\n0s,3,0,100\n",
    );
    folder.expect(0, &format!("run file -p path=rails-hpcc.txt {replay} --trace t.csv"));
    assert!(folder.column("t.csv", "link").iter().all(|link| link.parse::<u32>().unwrap() >= 4));
    folder.all_agree(&format!("file -p path=rails-hpcc.txt {replay}"), &[3]);
    for export in ["x.graphml", "x.dot"] {
        folder.expect(0, &format!("topology file -p path=rails-hpcc.txt --export {export}"));
        assert_eq!(
            folder.run(&rails.replace("rails-hpcc.txt", export))["digest"],
            folder.run(&rails)["digest"]
        );
    }
}

#[test]
fn defaults_are_right_for_hosts_with_several_links() {
    let folder = cases();
    assert_eq!(
        folder.run(&(flows("rails-hpcc.txt", "rails-one.csv") + " -p transport=udp"))["drops"],
        0
    );
    folder.write("sizes.txt", "10000 1\n");
    let run = folder
        .run("file -p path=rails-hpcc.txt -p workload=flows -p sizes=sizes.txt -p duration=5ms");
    assert_near(number(&run, "offered_bps"), 0.3 * 4.0 * 100e9, 0.04);
}

#[test]
fn jitter_lets_equal_senders_share_their_losses() {
    let folder = cases();
    let twin = flows("star.txt", "twin.csv") + " -p transport=udp --flows f.csv";
    let lost = |more: &str| {
        folder.run(&format!("{twin} {more}"));
        folder
            .csv("f.csv")
            .iter()
            .map(|flow| 30e6 - cell(flow, "delivered_bytes"))
            .collect::<Vec<_>>()
    };
    assert_eq!(lost("")[0], 0.0);
    let shared = lost("-p udp_jitter=10%");
    assert_near(shared[0], shared[1], 0.25);
}

#[test]
fn routes_follow_hops_delay_or_weight() {
    let folder = cases();
    folder.write(
        "weights.gml",
        &folder
            .read("detour.gml")
            .replace("latency \"100", "weight 1.5 latency \"100")
            .replace("latency \"1 ", "weight 0.7 latency \"1 "),
    );
    let time = |topology: &str, by: &str| {
        number(
            &folder
                .run(&format!("{} -p duration=1s -p route_by={by}", flows(topology, "pings.csv"))),
            "fct_mean_s",
        )
    };
    for (topology, by, seconds) in [
        ("detour.gml", "hops", 0.1),
        ("detour.gml", "delay", 0.002),
        ("weights.gml", "weight", 0.002),
    ] {
        assert_near(time(topology, by), seconds, 0.002);
    }
    assert_says(&folder.expect(2, "run torus -p route_by=weight").1, &["no weight"]);
    folder.write("c.csv", "time,link,change\n10ms,0,1ms\n");
    let follows = flows("detour.gml", "pings.csv")
        + " -p duration=1s -p route_by=delay -p routing=global -p changes=c.csv";
    assert_eq!(completion_times(&folder, &follows), [2_002_432_000, 1_001_216_000].into());
    folder.all_agree(
        "torus -p side=5 -p delay=uniform(1us,50us) -p route_by=delay -p duration=1ms",
        &[2],
    );
}

#[test]
fn two_directions_that_differ_are_refused_until_one_is_chosen() {
    let folder = cases();
    let run = flows("one-way.gml", "pings.csv") + " -p duration=1s";
    assert_says(
        &folder.expect(2, &format!("run {run}")).1,
        &["two directions between `0` and `1`", "asymmetric"],
    );
    assert_eq!(
        completion_times(&folder, &format!("{run} -p asymmetric=first")),
        [5_001_216_000].into()
    );
}

#[test]
fn many_outages_fit_and_later_ones_are_left_out() {
    let folder = cases();
    let model =
        "torus -p side=40 -p flow_file=flaps-flows.csv -p changes=flaps.csv -p routing=global";
    assert_says(
        &folder.expect(0, &format!("run {model} -p duration=100ms")).1,
        &["changes are left out"],
    );
    let run = folder.run(&format!("{model} -p duration=9s"));
    assert!(run["flows_finished"] == 100 && run["drops"] == 0);
}

#[test]
fn two_bits_an_entry_give_the_routes_of_a_table() {
    // Just large enough for two bits; ranks with shares keep tables of ports.
    let model = "watts-strogatz -p n=8300 -p workload=flows -p sizes=grpc -p delay=10us -p load=1% -p duration=2ms";
    let run = Folder::new().run(model);
    assert!(number(&run, "flows_finished") > 1000.0);
    assert_eq!(
        answer(&run),
        answer(
            &Folder::new()
                .run(&format!("{model} --backend static-lp --workers 2 -o partition=block"))
        )
    );
}

#[test]
fn flow_files_load_as_they_are_or_are_refused_with_their_line() {
    let folder = cases();
    for (file, second_start) in [("flows-hpcc.txt", "2000000000"), ("flows.cm", "0")] {
        folder.run(&(flows("star.txt", file) + " --flows f.csv"));
        assert_eq!(folder.column("f.csv", "delivered_bytes"), ["50000"; 2]);
        assert_eq!(folder.column("f.csv", "start_ps")[1], second_start);
    }
    assert_eq!(folder.run("fat-tree -p flow_file=flows-0.0.csv")["flows_finished"], 4);
    assert_says(
        &folder.expect(2, "run fat-tree -p flow_file=flows-div0.csv").1,
        &["flows-div0.csv:2", "#DIV/0!"],
    );
    assert_says(
        &folder.expect(0, "run fat-tree -p flow_file=flows-header-only.csv").1,
        &["no rows"],
    );
    for row in ["2 1 3 10000000 2.0 9.5", "2 1 3 1000 2 9"] {
        folder.write("rdma.txt", &format!("1\n{row}\n"));
        assert_says(
            &folder.expect(2, "run fat-tree -p flow_file=rdma.txt").1,
            &["rdma.txt:2", "counts packets"],
        );
    }
    assert_says(&folder.expect(2, "sweep nbsp.toml").1, &["non-breaking space"]);
}

#[test]
fn a_lone_flow_at_line_rate_takes_its_ideal_time() {
    let folder = Folder::with(&[(
        "one.csv",
        "start,source,destination,bytes\n0s,0,9,1\n1ms,0,9,1448\n2ms,0,9,100000\n20ms,0,9,14481\n",
    )]);
    let lone = "dumbbell -p flow_file=one.csv -p bottleneck=1Gbps -p transport=udp --flows f.csv";
    assert_eq!(folder.run(lone)["slowdown_p99"], 1.0);
    assert_eq!(folder.column("f.csv", "slowdown"), ["1"; 4]);
    // 1500 bytes over two links of 10 Gbps and one of 1 Gbps, of 3 µs each.
    assert_eq!(folder.column("f.csv", "ideal_ps")[1], "23400000");
    let run = folder.run("fat-tree -p duration=2ms --flows f.csv");
    let slowdowns: Vec<f64> =
        folder.column("f.csv", "slowdown").iter().filter_map(|text| text.parse().ok()).collect();
    assert!(slowdowns.iter().all(|&slowdown| slowdown >= 1.0));
    assert_near(
        number(&run, "slowdown_mean"),
        slowdowns.iter().sum::<f64>() / slowdowns.len() as f64,
        1e-9,
    );
    folder.write("e.toml", &experiment("fat-tree", "repeats = 1\nparams.duration = \"2ms\""));
    folder.expect(0, "sweep e.toml");
    assert!(labels(&folder.read("plots/x/slowdown-by-size.svg")).contains(&"99th percentile"));
}

#[test]
fn a_line_beyond_the_limit_is_refused() {
    let folder = Folder::new();
    let mut file = std::fs::File::create(folder.path("long.csv")).unwrap();
    file.write_all(&[b"a,b\n".to_vec(), vec![b','; 11_000_000]].concat()).unwrap();
    for command in
        ["topology file -p path=long.csv", "run grid -p workload=replay -p packets=long.csv"]
    {
        assert_says(&folder.expect(2, command).1, &["line 2 is longer than the limit of 10 MB"]);
    }
}

#[test]
fn a_trace_that_waits_on_disk_is_whole_in_order_and_the_same_on_every_engine() {
    let folder = Folder::new();
    let model =
        "fat-tree -p incast=0.5 -p buffer=30kB -p transport=udp -p duration=2ms --trace t.csv";
    let run = folder.run(model);
    let trace = folder.read("t.csv");
    let events = number(&run, "n_events") + number(&run, "drops");
    assert!(events > 300_000.0 && trace.lines().count() == events as usize + 1);
    let place = |line: &str| {
        line.split(',').take(2).map(|cell| cell.parse().unwrap()).collect::<Vec<u64>>()
    };
    assert!(trace.lines().skip(1).map(place).is_sorted());
    for engine in ["threaded-lp", "static-lp", "mpi"]
        .into_iter()
        .filter(|&engine| engine != "mpi" || cfg!(feature = "mpi"))
    {
        folder.run(&format!("{model} --workers 2 --backend {engine}"));
        assert!(folder.read("t.csv") == trace, "{engine}");
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn the_gate_says_that_a_model_was_corrected() {
    let folder = Folder::with(&[(
        "e.toml",
        &experiment("fat-tree", "repeats = 1\nparams.duration = \"100us\""),
    )]);
    for out in &["old", "new"] {
        _ = folder.expect(0, &format!("sweep e.toml --out {out}"));
    }
    folder.edit("old/results/x/runs.csv", |row| {
        row.extend(
            [("digest", "0"), ("workload_revision", "")]
                .map(|(name, text)| (name.into(), text.into())),
        );
        true
    });
    assert_says(
        &folder.expect(1, "gate old new --check answer").0,
        &["the workload `flows` was corrected in this release"],
    );
}

#[test]
fn what_a_spreadsheet_leaves_for_a_missing_value_is_not_passed_over() {
    let folder =
        Folder::with(&[("as.txt", "1|2|-1\n#DIV/0!|2|-1\n"), ("l.csv", "a,b\n1,NaN\n2,NaN\n")]);
    assert_says(&folder.expect(2, "topology file -p path=as.txt").1, &["as.txt:2", "#DIV/0!"]);
    assert_says(
        &folder.expect(0, "topology file -p path=l.csv").1,
        &["`NaN` is taken for a node's name"],
    );
}

#[test]
fn over_udp_a_flow_starts_when_the_one_before_it_has_left_its_host() {
    let folder = cases();
    let starts = |arguments: &str| {
        folder.run(&format!("{arguments} -p transport=udp -p duration=1ms --flows f.csv"));
        let from_the_first = folder.csv("f.csv").into_iter().filter(|flow| flow["source"] == "0");
        from_the_first.map(|flow| cell(&flow, "start_ps")).collect::<Vec<_>>()
    };
    // A packet of 1500 bytes takes 120 ns at 100 Gbps.
    assert_eq!(starts(&flows("star.txt", "chain.csv")), [0.0, 120e3, 240e3]);
    let all_to_all = "file -p path=star.txt -p workload=collective -p operation=all-to-all";
    assert_eq!(starts(&format!("{all_to_all} -p size={}", 3 * 1448)), [0.0, 120e3]);
}
