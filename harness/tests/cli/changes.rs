//! Links that change, and routes that follow them.

use std::collections::HashMap;

use crate::support::*;

const PACKETS: &str = "time_us,source,destination,bytes\n";
const REPLAY: &str = "-p workload=replay -p packets=p.csv -p changes=c.csv";

#[test]
fn a_link_drops_while_it_is_down_and_no_packet_overtakes_when_its_delay_shrinks() {
    let packets: String = [0, 10, 20, 200, 300, 400].map(|t| format!("{t},0,1,1000\n")).concat();
    let folder = Folder::with(&[
        ("net.csv", "a,b,bandwidth,delay\n0,1,8Gbps,100us\n"),
        ("p.csv", &format!("{PACKETS}{packets}")),
        ("c.csv", "time_us,a,b,change\n10,1,0,5us\n206,0,1,down\n400,0,1,up\n"),
    ]);
    folder.all_agree(&format!("file -p path=net.csv {REPLAY} -p duration=1ms --trace t.csv"), &[2]);
    let expected = "time_ps,node,kind,link,bytes,path\n\
        0,0,send,0,1000,1\n\
        10000000,0,send,0,1000,2\n\
        20000000,0,send,0,1000,3\n\
        101000000,1,receive,0,1000,2\n\
        101000001,1,receive,0,1000,3\n\
        101000002,1,receive,0,1000,4\n\
        200000000,0,send,0,1000,4\n\
        206000000,1,drop,0,1000,4\n\
        300000000,0,drop,0,1000,4\n\
        400000000,0,send,0,1000,5\n\
        406000000,1,receive,0,1000,6\n";
    assert_eq!(folder.read("t.csv"), expected);
}

#[test]
fn windows_follow_the_delay_in_force() {
    let folder = Folder::with(&[("net.txt", "0 1\n"), ("c.csv", "time,link,change\n90ms,0,1ms\n")]);
    for backend in ["threaded-lp", "static-lp"] {
        let model = "file -p path=net.txt -p delay=10ms -p u=90% -p changes=c.csv --workers 2";
        assert_eq!(folder.run(&format!("{model} --backend {backend}"))["rounds"], 9 + 10);
    }
}

#[test]
fn global_routes_go_round_a_failure_and_static_ones_do_not() {
    let folder = Folder::with(&[
        ("net.csv", &ring(&["1us"; 5])),
        ("p.csv", &format!("{PACKETS}0,0,1,100\n100,0,1,100\n200,0,1,100\n300,0,1,100\n")),
        ("c.csv", "time_us,link,change\n100,0,down\n200,2,down\n300,0,up\n"),
    ]);
    for (routing, expected) in [("static", [2, 2, 2, 0]), ("global", [3, 1 + 4 + 1, 0, 1])] {
        let run = folder.run(&format!("file -p path=net.csv {REPLAY} -p routing={routing}"));
        assert_eq!(["delivered", "sends", "drops", "unroutable"].map(|key| &run[key]), expected);
    }
}

#[test]
fn the_optical_switch_and_the_core_take_turns() {
    let folder = Folder::new();
    let run =
        folder.run("reconfigurable -p interval=1ms -p duration=4ms -p sizes=grpc --trace t.csv");
    assert!(number(&run, "flows_finished") > 0.95 * number(&run, "flows_started"));
    let mut carried = [0; 4];
    for event in
        folder.csv("t.csv").iter().filter(|e| cell(e, "node") >= 32.0 && e["kind"] == "send")
    {
        let turn = (cell(event, "time_ps") / 1e9) as usize;
        assert_eq!(event["node"] == "36", turn % 2 == 1);
        carried[turn] += 1;
    }
    assert!(carried.iter().all(|&packets| packets > 1000), "{carried:?}");
}

/// Sends a packet between every pair, before and after a link fails, and compares the hops that
/// they took with the distances by Floyd and Warshall.
pub fn check_rip_converges(folder: &Folder, model: &str, failing: usize) {
    folder.json(&format!("topology {model} --export net.csv"));
    let links = folder.csv("net.csv");
    let mut numbers = HashMap::new();
    for name in links.iter().flat_map(|link| [&link["a"], &link["b"]]) {
        let next = numbers.len();
        numbers.entry(name).or_insert(next);
    }
    let total_hops = |without: Option<usize>| {
        let n = numbers.len();
        let mut hops: Vec<Vec<u64>> =
            (0..n).map(|a| (0..n).map(|b| if a == b { 0 } else { 99 }).collect()).collect();
        for (_, link) in links.iter().enumerate().filter(|(number, _)| Some(*number) != without) {
            let a = numbers[&link["a"]];
            let b = numbers[&link["b"]];
            hops[a][b] = 1;
            hops[b][a] = 1;
        }
        for (via, a, b) in (0..n * n * n).map(|i| (i / n / n, i / n % n, i % n)) {
            hops[a][b] = hops[a][b].min(hops[a][via] + hops[via][b]);
        }
        hops.iter().flatten().sum::<u64>()
    };
    let pairs =
        numbers.keys().flat_map(|a| numbers.keys().map(move |b| (a, b))).filter(|(a, b)| a != b);
    let rows: String =
        pairs.map(|(a, b)| format!("2000000,{a},{b},1111\n120000000,{a},{b},2222\n")).collect();
    folder.write("p.csv", &format!("{PACKETS}{rows}"));
    folder.write("c.csv", &format!("time,link,change\n5s,{failing},down\n"));
    let run =
        folder.run(&format!("{model} {REPLAY} -p routing=rip -p duration=121s --trace t.csv"));
    assert_eq!(run["delivered"], rows.lines().count());

    // No packet can take fewer hops than its distance, so equal sums mean that none took more.
    let trace = folder.csv("t.csv");
    let taken =
        |bytes| trace.iter().filter(|e| e["kind"] == "send" && e["bytes"] == bytes).count() as u64;
    assert_eq!([taken("1111"), taken("2222")], [total_hops(None), total_hops(Some(failing))]);
    assert!(taken("2222") > taken("1111"));
}

#[test]
fn rip_converges_to_the_shortest_paths_and_again_after_a_failure() {
    check_rip_converges(&Folder::new(), "watts-strogatz -p n=40", 7);
}

#[test]
fn a_rip_route_times_out_when_its_next_hop_falls_silent() {
    // From 1 s on, nothing gets across link 0 for an hour, though it stays up.
    let folder = Folder::with(&[
        ("net.csv", &ring(&["1ms"; 3])),
        ("p.csv", &format!("{PACKETS}170000000,0,1,1111\n230000000,0,1,2222\n")),
        ("c.csv", "time,link,change\n1s,0,1h\n"),
    ]);
    let run = folder.run(&format!(
        "file -p path=net.csv {REPLAY} -p routing=rip -p duration=240s --trace t.csv"
    ));
    let sent = folder
        .csv("t.csv")
        .into_iter()
        .filter(|e| e["kind"] == "send" && cell(e, "bytes") > 1000.0);
    assert_eq!(sent.map(|event| event["link"].clone()).collect::<Vec<_>>(), ["0", "2", "1"]);
    assert_eq!(run["delivered"], 1);
}

#[test]
fn a_network_too_wide_for_rip_is_refused() {
    let folder = Folder::new();
    assert_says(&folder.expect(2, "run grid -p side=9 -p routing=rip").1, &["15 hops", "16 apart"]);
    let line: String = (0..15).map(|node| format!("{node} {}\n", node + 1)).collect();
    folder.write("line.txt", &line);
    folder.write("p.csv", &format!("{PACKETS}1000000,0,15,100\n"));
    let model =
        "file -p path=line.txt -p workload=replay -p packets=p.csv -p routing=rip -p duration=2s";
    assert_eq!(folder.run(model)["delivered"], 1);
}

#[test]
fn a_mistake_in_a_file_of_changes_names_its_row() {
    for (row, cause) in
        [("1ms,180,down", "no link 180"), ("1ms,0,dwn", "`dwn`"), ("1ms,0,5", "needs a unit")]
    {
        let folder = Folder::with(&[("c.csv", &format!("time,link,change\n{row}\n"))]);
        assert_says(&folder.expect(2, "run grid -p changes=c.csv").1, &["c.csv:2:", cause]);
    }
}
