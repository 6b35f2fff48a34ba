//! `simbench profile --events`, against closed forms.

use serde_json::Value;

use crate::support::*;

fn profile(events: &str, flags: &str) -> (Folder, Value) {
    let folder = Folder::with(&[("e.csv", events)]);
    folder.expect(0, &format!("profile --events e.csv {flags}"));
    let profile = serde_json::from_str(&folder.read("profile/profile.json")).unwrap();
    (folder, profile)
}

fn speedup(profile: &Value, sync: &str, workers: u64) -> f64 {
    let all = profile["forecast"].as_array().unwrap();
    number(all.iter().find(|it| it["sync"] == sync && it["workers"] == workers).unwrap(), "speedup")
}

/// In each step every node of a ring receives from its left, and sends to its right.
fn ring(nodes: u64, steps: u64, cost: &str) -> String {
    let mut text = String::from("time_us,node,kind,message,cost\n");
    for step in 0..steps {
        for node in 0..nodes {
            if step > 0 {
                let left = (node + nodes - 1) % nodes;
                text += &format!("{step},n{node},receive,{}-{left},{cost}\n", step - 1);
            }
            text += &format!("{step},n{node},send,{step}-{node},{cost}\n");
        }
    }
    text
}

#[test]
fn a_ring_of_heavy_events_gains_as_much_as_it_has_nodes() {
    let (folder, profile) = profile(&ring(8, 100, "1s"), "");
    let counts = ["nodes", "n_events", "l_cp", "ties", "useful_workers"];
    assert_eq!(counts.map(|key| number(&profile, key)), [8.0, 8.0 * 199.0, 199.0, 0.0, 8.0]);
    assert_near(number(&profile, "bound"), 8.0, 1e-9);
    assert_near(number(&profile, "lookahead_s"), 1e-6, 1e-9);
    for sync in ["window", "null-message", "threads"] {
        for (workers, expected) in [(2, 2.0), (4, 4.0), (8, 8.0), (64, 8.0)] {
            assert_near(speedup(&profile, sync, workers), expected, 1e-3);
        }
    }
    let ranks = folder.column("profile/partition-2.csv", "rank");
    assert_eq!((0..8).filter(|&node| ranks[node] != ranks[(node + 1) % 8]).count(), 2);
    assert_says(&folder.read("profile/profile.html"), &["more than 8.0 times as fast", "<svg"]);
}

#[test]
fn packets_between_ranks_and_barriers_have_their_cost() {
    // In a window each of two ranks has 8 µs of events, an end of two packets, and one agreement.
    let (_, profile) = profile(&ring(8, 1000, "1us"), "--packet-cost 20us --latency 4us");
    assert_near(speedup(&profile, "window", 2), 16.0 / (8.0 + 20.0 + 4.0), 0.01);
}

#[test]
fn a_packet_between_ranks_costs_more_where_ns3_is_slower() {
    let packet_s = |handler: &str, cost: &str, flags: &str| {
        let events = ring(4, 100, &format!("{cost},{handler}")).replacen("cost", "cost,handler", 1);
        number(&profile(&events, flags).1["overheads"], "packet_s")
    };
    let of_ns3 = "PointToPointNetDevice::TransmitComplete";
    assert_near(packet_s(of_ns3, "1us", ""), 5e-6, 1e-6);
    assert_near(packet_s(of_ns3, "3us", ""), 15e-6, 1e-6);
    assert_near(packet_s(of_ns3, "3us", "--packet-cost 7us"), 7e-6, 1e-6);
    assert_near(packet_s(of_ns3, "3", ""), 2e-6, 1e-6);
    assert_near(packet_s("forward", "3us", ""), 2e-6, 1e-6);

    let few = ring(4, 2, &format!("50us,{of_ns3}")).replacen("cost", "cost,handler", 1);
    assert_near(number(&profile(&few, "").1["overheads"], "packet_s"), 2e-6, 1e-6);
}

#[test]
fn a_hub_with_half_of_the_cost_gets_a_rank_of_its_own() {
    for (leaves, hub_cost) in [(8, "1s"), (8, "0.96s"), (8, "1.1s"), (20, "1s")] {
        let mut events = String::from("time_us,node,kind,message,cost\n");
        for step in 0..100 {
            for leaf in 0..leaves {
                events += &format!("{step},hub,send,{step}-{leaf},{hub_cost}\n");
                if step > 0 {
                    events += &format!("{step},n{leaf},receive,{}-{leaf},1s\n", step - 1);
                }
            }
        }
        let (folder, profile) = profile(&events, "--workers 2");
        assert!(speedup(&profile, "window", 2) > 1.85, "{leaves} leaves, {hub_cost}");
        let ranks = folder.column("profile/partition-2.csv", "rank");
        assert!(ranks[1..].iter().all(|rank| *rank != ranks[0]), "{ranks:?}");
    }
}

#[test]
fn a_run_without_messages_is_said_to_tell_little() {
    let (folder, _) = profile("time,node,kind,message\n0us,a,local,\n0us,b,local,\n", "");
    assert_says(&folder.read("profile/profile.html"), &["No node sent anything"]);
}

#[test]
fn the_bound_follows_the_costs_and_the_critical_path_does_not() {
    let events = "time,node,kind,message,cost\n0us,a,send,1,1\n0us,b,send,2,3\n1us,d,local,,2\n\
                  5us,c,receive,1,1\n5us,c,receive,2,1\n6us,<c>,local,,1\n";
    let (folder, profile) = profile(events, "");
    assert_eq!(["n_events", "l_cp", "ties"].map(|key| number(&profile, key)), [4.0, 3.0, 2.0]);
    assert_near(number(&profile, "bound"), 9.0 / 4.0, 1e-9);
    assert_eq!(profile["first_tie"]["node"], "c");
    assert_eq!(profile["critical_nodes"][0]["name"], "b");
    assert_near(number(&profile["critical_nodes"][0], "share_of_chain"), 0.75, 1e-6);
    assert!(!folder.read("profile/profile.html").contains("<c>"));
}

#[test]
fn a_short_link_is_named_and_kept_whole() {
    let mut events = String::from("time_ns,node,kind,message,cost_us\n");
    // Two pairs talk within themselves all the time, and once with each other.
    events += "0,a,send,far,1\n";
    for step in 0..2000 {
        let time = 1000 * step;
        for [from, to] in [["a", "b"], ["c", "d"]] {
            events += &format!("{time},{from},send,{from},1\n{time},{to},local,,1\n");
        }
        events += &format!("{0},b,receive,a,1\n{0},d,receive,c,1\n", time + 1);
    }
    events += "2000000,c,receive,far,1\n";
    let (folder, profile) = profile(&events, "--workers 4");
    let short = &profile["short_links"];
    assert_eq!(short["links"], serde_json::json!([["a", "b"], ["c", "d"]]));
    assert!(number(short, "speedup_if_cut") < 1.0);
    assert_near(number(&short["if_whole"], "speedup"), 2.0, 0.01);
    let rows = folder.csv("profile/partition-4.csv");
    let rank = |node: &str| &rows.iter().find(|row| row["node"] == node).unwrap()["rank"];
    assert!(rank("a") == rank("b") && rank("c") == rank("d") && rank("a") != rank("c"));
}

#[test]
fn events_without_messages_have_a_bound_and_no_parallelism() {
    let (_, profile) = profile("time_s,node,kind,message\n0,a,local,\n1e-3,b,local,\n", "");
    assert!(profile["parallelism"].is_null() && profile["lookahead_s"].is_null());
    assert_eq!(profile["bound"], 2.0);
}

#[test]
fn each_mistake_in_a_file_names_its_line_and_cause() {
    for (rows, parts) in [
        ("1us,a,receive,7\n", ["e.csv:2", "`7` is received without its send"]),
        ("1us,a,send,7\n2us,b,receive,7\n3us,b,receive,7\n", ["e.csv:4", "without its send"]),
        ("1us,a,send,7\n2us,a,send,7\n", ["e.csv:3", "sent again"]),
        ("2us,a,local,\n1us,a,local,\n", ["e.csv:3", "earlier than"]),
        ("1,a,local,\n", ["needs a unit", "time_ns"]),
        ("1us,a,recieve,1\n", ["e.csv:2", "did you mean `receive`"]),
        ("1us,,send,1\n", ["e.csv:2", "needs its `node`"]),
        ("# a remark\n#DIV/0!,a,local,\n", ["e.csv:3", "#DIV/0!"]),
        ("1us,a\n", ["e.csv:2", "2 cells"]),
        ("", ["e.csv", "has no events"]),
    ] {
        let folder = Folder::with(&[("e.csv", &format!("time,node,kind,message\n{rows}"))]);
        assert_says(&folder.expect(2, "profile --events e.csv").1, &parts);
        assert!(!folder.path("profile").exists());
    }
}

#[test]
fn between_semicolons_a_comma_marks_decimals_and_a_doubtful_point_is_refused() {
    let file = |time: &str| format!("time_ns;node;kind;message\n0;a;send;m\n{time};b;receive;m\n");
    let folder = Folder::with(&[("comma.csv", &file("2,5")), ("point.csv", &file("50.207"))]);
    folder.expect(0, "profile --events comma.csv --workers 2,4");
    let profile = serde_json::from_str(&folder.read("profile/profile.json")).unwrap();
    assert_near(number(&profile, "lookahead_s"), 2.5e-9, 1e-9);
    assert_says(&folder.expect(2, "profile --events point.csv").1, &["decimals or thousands"]);

    folder.expect(0, "profile --events comma.csv --workers 2");
    assert!(!folder.path("profile/partition-4.csv").exists());
}
