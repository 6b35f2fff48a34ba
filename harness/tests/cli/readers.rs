//! The readers, against the formats' own rules and against other programs that read them.

use std::process::Command;

use crate::cases::cases;
use crate::manual::checkout;
use crate::support::*;

/// Each link as its ends, megabits a second and microseconds.
fn links(folder: &Folder, file: &str) -> String {
    folder.expect(0, &format!("topology file -p path={file} --export out.csv"));
    let link = |row: &Record| {
        format!(
            "{}-{} {} {}",
            row["a"],
            row["b"],
            cell(row, "bandwidth_bps") / 1e6,
            cell(row, "delay_ps") / 1e6
        )
    };
    folder.csv("out.csv").iter().map(link).collect::<Vec<_>>().join(", ")
}

#[test]
fn each_topology_is_read_as_its_format_says() {
    let folder = cases();
    folder.write("both-ways.txt", "?SNDlib native format\nNODES (\n a\n b\n c\n)\nLINKS (\n x ( a b ) 0 0 0 0 ( )\n y ( b a ) 0 0 0 0 ( )\n z ( b c ) 0 0 0 0 ( )\n)\n");
    folder.write(
        "d3.json",
        r#"{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0}]}"#,
    );
    for (file, expected) in [
        ("strict.dot", "a-b 400 7000, b-c 400 1000"),
        ("reopened.dot", "a-b 400 9000, c-a 400 1000, b-d 400 9000"),
        ("key.dot", "a-b 1000 1000, b-c 400 1000"),
        ("unit-in-subgraph.dot", "a-b 400 5000, b-c 400 5"),
        ("joined.dot", "rack-b 400 20000, rack-c 400 20000"),
        ("networkx.edgelist", "a-b 1000 1000, b-c 400 20000"),
        ("default-unit.graphml", "a-b 400 3000"),
        ("igraph.gml", "0-1 400 4000"),
        ("drawn.graphml", "leaf-server 400 20000, leaf-spine 400 20000"),
        ("tc.csv", "0-1 10 1000"),
        ("by-position.json", "0-1 400 20000, 1-2 400 20000"),
        ("by-position.json -p link_ends=position", "1-2 400 20000, 2-0 400 20000"),
        ("d3.json", "b-a 400 20000"),
        ("both-ways.txt", "a-b 400 20000, b-c 400 20000"),
    ] {
        assert_eq!(links(&folder, file), expected, "{file}");
    }
    for (status, file, said) in [
        (0, "by-position.json", "link_ends = \"position\""),
        (2, "twice.gml", "twice.gml:1:"),
        (2, "adjacency.txt", "this is an adjacency list"),
    ] {
        assert_says(&folder.expect(status, &format!("topology file -p path={file}")).1, &[said]);
    }
}

#[test]
fn each_file_of_flows_is_read_as_its_writer_meant() {
    let folder = cases();
    let run = |file: &str| {
        format!(
            "run file -p path=star.txt -p workload=flows -p transport=udp --flows f.csv -p flow_file={file}"
        )
    };
    for (file, column, expected) in [
        ("microseconds.cm -p time_unit=us", "start_ps", &["500000", "12250000"][..]),
        ("tiny-hpcc.txt -p duration=3s", "delivered_bytes", &["1", "2"]),
        ("after-1.0.csv", "id", &["1", "2"]),
        ("chain.csv", "id", &["first", "second", "third"]),
    ] {
        folder.expect(0, &run(file));
        assert_eq!(folder.column("f.csv", column), expected, "{file}");
    }
    assert_says(&folder.expect(2, &run("microseconds.cm")).1, &["microseconds.cm:3", "time_unit"]);
    assert_says(&folder.expect(2, &run("begin.csv")).1, &["`begin` seems to hold times"]);

    folder.expect(0, &run("triggers.cm"));
    assert_eq!(folder.column("f.csv", "start_ps")[1], folder.column("f.csv", "finish_ps")[0]);
    assert_says(&folder.expect(0, &run("endless.cm -p duration=1ms")).1, &["never ends"]);
    let endless = &folder.csv("f.csv")[0];
    // A millisecond at 100 Gbps, less the headers and the other flow.
    assert!(endless["finish_ps"].is_empty() && cell(endless, "delivered_bytes") > 11e6);
    let packets =
        folder.run("file -p path=star.txt -p workload=replay -p packets=packets-start.csv");
    assert_eq!(packets["delivered"], 1);
}

#[test]
fn generated_files_are_read_as_graphviz_networkx_and_igraph_read_them() {
    let python = || Command::new("/usr/bin/python3");
    if !python()
        .args(["-c", "import igraph, networkx"])
        .output()
        .is_ok_and(|it| it.status.success())
        || !has("gvpr")
    {
        assert!(std::env::var_os("CI").is_none(), "python3-igraph or python3-networkx is missing");
        return skip("python3-igraph or python3-networkx is missing");
    }
    let script = checkout().join("harness/tests/peer_readers.py");
    expect(0, python().arg(script).args([SIMBENCH, "40"]).current_dir(Folder::new().path("")));
}
