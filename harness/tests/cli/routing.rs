use std::collections::HashSet;

use crate::support::*;

const HEADER: &str = "time,source,destination,bytes\n";

#[test]
fn a_flow_keeps_one_shortest_path_and_flows_spread_over_all() {
    // 200 sources behind one gateway, and four paths of two hops from there, and one of three.
    let sources: String = (0..200).map(|n| format!("s{n} gate\n")).collect();
    let middle: String = (0..4).map(|n| format!("gate m{n}\nm{n} end\n")).collect();
    let row = |n: usize| format!("{n}us,s{},end,{}\n", n % 200, 100 + n % 200);
    let folder = Folder::with(&[
        ("net.txt", &format!("{sources}{middle}gate x\nx y\ny end\n")),
        ("packets.csv", &(HEADER.to_string() + &(0..600).map(row).collect::<String>())),
    ]);
    let run =
        folder.run("file -p path=net.txt -p workload=replay -p packets=packets.csv --trace t.csv");
    assert_eq!([&run["delivered"], &run["sends"]], [600, 3 * 600]);
    let trace = folder.csv("t.csv");
    for middle in ["m0", "m1", "m2", "m3"] {
        let passed = trace.iter().filter(|e| e["node"] == middle && e["kind"] == "send");
        let flows: HashSet<&String> = passed.clone().map(|event| &event["bytes"]).collect();
        assert!((30..70).contains(&flows.len()), "{middle} has {} flows", flows.len());
        assert_eq!(passed.count(), 3 * flows.len());
    }
}

#[test]
fn a_large_grid_needs_no_table_of_all_pairs() {
    let folder = Folder::with(&[("packets.csv", &format!("{HEADER}0s,0,39999,100\n"))]);
    folder.json("topology grid -p side=200 --export net.csv");
    for model in ["grid -p side=200", "file -p path=net.csv"] {
        let run = folder
            .run(&format!("{model} -p workload=replay -p packets=packets.csv -p duration=1s"));
        assert_eq!([&run["delivered"], &run["sends"]], [1, 2 * 199]);
        assert!(number(&run, "peak_rss_bytes") < 500e6);
    }
}

#[test]
fn traffic_to_an_isolated_node_of_an_untidy_gml_file_is_unroutable() {
    let gml = r#"graph [ node [ id 0 label "A" ] node [ id 1 label "A" ] node [ id 2 ]
        node [ id 3 label "far" ] edge [ source 0 target 1 ] edge [ source 0 target 1 ]
        edge [ source 1 target 2 ] ]"#;
    let packets = format!("{HEADER}0s,0,far,10\n0s,0,2,10\n1ms,3,1,10\n");
    let folder = Folder::with(&[("net.gml", gml), ("packets.csv", &packets)]);
    let run =
        folder.all_agree("file -p path=net.gml -p workload=replay -p packets=packets.csv", &[2]);
    assert_eq!(["nodes", "links", "delivered", "unroutable"].map(|key| &run[key]), [4, 3, 1, 2]);
}
