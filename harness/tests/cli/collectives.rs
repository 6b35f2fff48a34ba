//! Collectives against their closed forms, and flows that wait for others.

use crate::support::*;

/// Eight hosts at 10 Gbps, 1 µs from a switch.
const STAR: &str = "spine-leaf -p spines=1 -p leaves=1 -p hosts_per_leaf=8 -p delay=1us";

/// The seconds that so much payload takes on a link, with its headers.
fn on_the_wire(bytes: f64) -> f64 {
    (bytes + 52.0 * (bytes / 1448.0).ceil()) * 8.0 / 1e10
}

#[test]
fn on_an_idle_star_each_operation_takes_its_closed_form() {
    // Two links, and one packet that the switch stores.
    let chunk = on_the_wire(5e5);
    let whole = on_the_wire(4e6);
    let latency = 3.2e-6;
    for (how, expected) in [
        ("operation=all-reduce", 14.0 * (chunk + latency)),
        ("operation=all-gather", 7.0 * (chunk + latency)),
        ("operation=reduce-scatter", 7.0 * (chunk + latency)),
        ("operation=all-to-all", 7.0 * chunk + latency),
        ("algorithm=tree", 6.0 * (whole + latency)),
        ("algorithm=tree -p operation=all-gather", 7.0 * chunk + 3.0 * whole + 6.0 * latency),
    ] {
        let run = |transport| {
            Folder::new().run(&format!(
                "{STAR} -p workload=collective -p size=4MB -p {how} -p transport={transport}"
            ))
        };
        assert_near(number(&run("udp"), "collective_mean_s"), expected, 0.01);
        // In a ring each link also carries an ACK for every second packet. In a tree those go the idle way.
        let acks = if how.contains("tree") { 1.0 } else { 1.0 + 26.0 / 1500.0 };
        let tcp = run("newreno -p initial_window=100 -p max_window=145kB");
        assert_near(number(&tcp, "collective_mean_s"), expected * acks, 0.01);
        assert_eq!([&tcp["collectives_finished"], &tcp["retransmits"]], [1, 0], "{how}");
    }
}

#[test]
fn groups_repeat_with_their_compute_time_between() {
    let folder = Folder::new();
    let model = format!(
        "{STAR} -p workload=collective -p size=300kB -p group=3 -p iterations=4 -p compute=5ms"
    );
    for algorithm in ["ring", "tree"] {
        let run =
            folder.all_agree(&format!("{model} -p algorithm={algorithm} -p duration=30ms"), &[2]);
        assert_eq!(
            [&run["collectives_finished"], &run["flows_finished"]],
            [&12.into(), &run["flows_started"]]
        );
        assert!(number(&run, "collective_mean_s") < 2e-3);
    }
    let (printed, said) = folder.expect(0, &format!("run {model} -p duration=8ms --json"));
    assert_says(
        &(printed + &said),
        &["\"collectives_finished\":6", "6 of 12 collectives did not finish", "last group has 2"],
    );
}

#[test]
fn a_connection_keeps_its_window_from_step_to_step() {
    let folder = Folder::new();
    folder.run(
        &format!("{STAR} -p workload=collective -p size=800kB --flows f.csv").replace("1us", "1ms"),
    );
    let times: Vec<f64> = folder
        .csv("f.csv")
        .iter()
        .map(|flow| (cell(flow, "finish_ps") - cell(flow, "start_ps")) / 1e9)
        .collect();
    // Slow start takes several round trips of 4 ms, and a full window half of one.
    assert!(times.len() == 8 * 14 && times[0] > 10.0 && times[times.len() - 1] < 2.2, "{times:?}");
}

#[test]
fn tcp_mends_losses_and_a_lost_datagram_is_reported() {
    let folder = Folder::with(&[("c.csv", "time,link,change\n300us,0,down\n320us,0,up\n")]);
    let model =
        format!("{STAR} -p workload=collective -p size=1MB -p iterations=2 -p changes=c.csv");
    let run = folder.run(&model);
    assert!(
        run["collectives_finished"] == 2
            && number(&run, "retransmits") > 0.0
            && run["delivered_bytes"] == 2 * 14 * 1_000_000
    );
    assert_says(
        &folder.expect(0, &format!("run {model} -p transport=udp")).1,
        &["2 of 2 collectives did not finish", "stalled"],
    );
}

#[test]
fn it_runs_on_the_topology_of_simai() {
    let Some(corpus) = std::env::var_os("SIMBENCH_CORPUS") else {
        return skip("SIMBENCH_CORPUS is not set");
    };
    let model = format!(
        "file -p path={}/other-tools/simai-spectrumx128.txt -p workload=collective -p size=1MB",
        corpus.display()
    );
    let run = Folder::new().run(&model);
    assert_eq!([&run["collectives_finished"], &run["flows_finished"]], [1, 128 * 254]);
}

#[test]
fn a_flow_starts_when_those_that_it_waits_for_have_ended() {
    let flows = "id,start,source,destination,bytes,after\nc,,1,3,1448,a b\na,0s,0,1,1448,\nb,20us,2,1,1448,\nd,,1,4,1448,c\ne,1ms,3,0,1448,c\n";
    let folder = Folder::with(&[("f.csv", flows)]);
    let model = format!("{STAR} -p flow_file=f.csv -p duration=2ms");
    folder.run(&format!("{model} --flows out.csv"));
    // A packet takes 4.4 µs, and its ACK 2.0832.
    assert_eq!(
        folder.column("out.csv", "start_ps"),
        ["0", "20000000", "24400000", "30924800", "1000000000"]
    );
    folder.all_agree(&model, &[3]);

    for (rows, line, cause) in [
        ("x,0,1,1,b\na,0,1,1,b\nb,1,0,1,a\n", 4, "`b` is in a cycle"),
        ("a,0,1,1,a\n", 2, "cycle"),
        ("a,0,1,1,\nb,1,0,1,z\n", 3, "no flow has the id `z`"),
        ("a,0,1,1,\nb,2,0,1,a\n", 3, "cannot know"),
        ("a,0,1,1,\na,2,0,1,\nb,1,0,1,a\n", 3, "the id `a` too"),
    ] {
        folder.write("f.csv", &format!("id,source,destination,bytes,after\n{rows}"));
        assert_says(
            &folder.expect(2, &format!("run {model}")).1,
            &[&format!("f.csv:{line}"), cause],
        );
    }
}

#[test]
fn hosts_without_a_route_are_named_as_the_cause() {
    let folder = Folder::with(&[("net.csv", "a,b\n0,1\n2,3\n")]);
    let said = folder.expect(0, "run file -p path=net.csv -p workload=collective -p size=4kB").1;
    assert_says(&said, &["1 of 1 collectives did not finish", "packets had no route"]);
}

#[test]
fn the_limit_on_segments_is_for_what_one_connection_carries() {
    let model =
        "run fat-tree -p workload=collective -p size=256MB -p iterations=10000 -p duration=1us";
    Folder::new().expect(0, &format!("{model} -p operation=all-to-all"));
    assert_says(&Folder::new().expect(2, model).1, &["2^31 segments"]);
}
