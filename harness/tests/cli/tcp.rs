//! The transports, against calculations by hand.

use serde_json::Value;

use crate::support::*;

/// Runs these rows of `start,source,destination,bytes`, and returns the flow table too.
pub fn run_flows(folder: &Folder, model: &str, rows: &str) -> (Value, Vec<Record>) {
    folder.write("in.csv", &format!("start,source,destination,bytes\n{rows}"));
    (folder.run(&format!("{model} -p flow_file=in.csv --flows out.csv")), folder.csv("out.csv"))
}

/// Three links of 10 Gbps and 100 us. A full packet takes 1.2 us on each, and an ACK 41.6 ns.
const LINE: &str = "dumbbell -p pairs=1 -p delay=100us";
const ONE_WAY: f64 = 3.0 * (1.2e6 + 100e6);
const BACK: f64 = 3.0 * (41_600.0 + 100e6);

#[test]
fn a_lone_flow_finishes_when_a_calculation_says() {
    for (segments, more, expected) in [
        (10, "", ONE_WAY + 9.0 * 1.2e6),
        // Each ACK of the first ten releases two more.
        (30, "-p ack_every=1", ONE_WAY + BACK + ONE_WAY + 19.0 * 1.2e6),
        // The first ACK comes at once and releases two, and each of four delayed ones three.
        (24, "", ONE_WAY + BACK + ONE_WAY + 13.0 * 1.2e6),
        (1000, "-p transport=udp", ONE_WAY + 999.0 * 1.2e6),
        (1000, "-p transport=udp -p udp_rate=1Gbps", ONE_WAY + 999.0 * 12e6),
    ] {
        let bytes = segments * 1448;
        let (run, flows) =
            run_flows(&Folder::new(), &format!("{LINE} {more}"), &format!("1ms,0,1,{bytes}"));
        let row = ["bytes", "start_ps", "finish_ps", "delivered_bytes", "retransmits"]
            .map(|c| cell(&flows[0], c));
        assert_eq!(row, [bytes.into(), 1e9, 1e9 + expected, bytes.into(), 0.0], "{more}");
        for key in ["fct_mean_s", "fct_median_s", "fct_p99_s"] {
            assert_near(number(&run, key), expected / 1e12, 1e-12);
        }
    }
    let (run, _) = run_flows(&Folder::new(), LINE, "0s,0,1,1448");
    assert_near(number(&run, "rtt_mean_s"), (ONE_WAY + BACK) / 1e12, 1e-12);
}

#[test]
fn newreno_fills_a_bottleneck_that_has_a_bandwidth_delay_product_of_buffer() {
    // 100 Mbps for a round trip of 12 ms.
    let model = "dumbbell -p pairs=1 -p B=1Gbps -p bottleneck=100Mbps -p delay=2ms \
                 -p buffer=150kB -p duration=20s";
    let (run, flows) = run_flows(&Folder::new(), model, "0s,0,1,1GB");
    assert!(number(&run, "throughput_bps") > 0.95 * 100e6 * 1448.0 / 1500.0, "{run}");
    assert!(number(&run, "drops") > 5.0 && flows[0]["finish_ps"].is_empty());
    assert!(run["flows_started"] == 1 && run["flows_finished"] == 0 && run["fct_mean_s"].is_null());
}

#[test]
fn newreno_mends_a_burst_of_losses_without_a_time_out() {
    // Segments 2 to 4 reach the far end of link 0 while it is down.
    let folder = Folder::with(&[("c.csv", "time,link,change\n103us,0,down\n106.5us,0,up\n")]);
    let (run, flows) =
        run_flows(&folder, &format!("{LINE} -p changes=c.csv -p min_rto=50ms"), "0s,0,1,100kB");
    assert_eq!([&run["drops"], &run["retransmits"], &run["delivered_bytes"]], [3, 3, 100_000]);
    assert!(cell(&flows[0], "finish_ps") < 10e9);
}

#[test]
fn a_lost_last_segment_is_sent_again_after_the_time_out() {
    let folder = Folder::with(&[("c.csv", "time,link,change\n103us,0,down\n104us,0,up\n")]);
    let model = format!("{LINE} -p changes=c.csv -p min_rto=50ms -p ack_every=1");
    let (_, flows) = run_flows(&folder, &model, &format!("0s,0,1,{}", 3 * 1448));
    // The timer starts again at the second ACK, for a round trip and `min_rto`.
    let expected = 1.2e6 + 2.0 * (ONE_WAY + BACK) + 50e9 + ONE_WAY;
    assert_eq!(["finish_ps", "retransmits"].map(|column| cell(&flows[0], column)), [expected, 1.0]);
}

#[test]
fn a_lost_last_ack_does_not_deliver_a_flow_twice() {
    let folder = Folder::with(&[("c.csv", "time,link,change\n400us,0,down\n1ms,0,up\n")]);
    let (run, flows) = run_flows(&folder, &format!("{LINE} -p changes=c.csv"), "0s,0,1,1448");
    assert_eq!(
        ["flows_finished", "retransmits", "delivered_bytes"].map(|key| &run[key]),
        [1, 1, 1448]
    );
    assert_eq!(cell(&flows[0], "finish_ps"), ONE_WAY);
}

#[test]
fn dctcp_holds_the_queue_near_its_threshold_and_shares_fairly() {
    for senders in [2, 8] {
        let rows: String =
            (0..senders).map(|n| format!("{}us,{n},{},10GB\n", 37 * n, n + 8)).collect();
        let model = "dumbbell -p transport=dctcp -p delay=15us -p duration=300ms";
        let (run, _) = run_flows(&Folder::new(), model, &rows);
        assert!(number(&run, "throughput_bps") > 0.95 * 10e9 * 1448.0 / 1500.0, "{run}");
        assert!(number(&run, "jain") >= 0.98 && run["drops"] == 0, "{run}");
        // 65 packets take 78 us.
        assert_near(number(&run, "queue_delay_s"), 78e-6, 0.25);
    }
}

#[test]
fn red_and_ecn_keep_newrenos_queue_short() {
    let rows = "0s,0,8,10GB\n0s,1,9,10GB\n";
    let run = |queue| {
        run_flows(&Folder::new(), &format!("dumbbell -p duration=400ms -p queue={queue}"), rows).0
    };
    let tail = run("drop-tail");
    let red = run("red");
    let ecn = run("ecn");
    // 225 kB, at which RED drops everything, take 180 us.
    assert!(number(&tail, "queue_delay_s") > 1e-3 && number(&red, "queue_delay_s") < 180e-6);
    assert!(number(&red, "drops") > 0.0 && red["marks"] == 0);
    assert!(
        number(&ecn, "marks") > 0.0 && ecn["drops"] == 0 && number(&ecn, "queue_delay_s") < 78e-6
    );
}

#[test]
fn a_flow_of_five_gibibytes_is_delivered_exactly() {
    let model = "dumbbell -p pairs=1 -p B=100Gbps -p duration=2s --backend threaded-lp";
    let (_, flows) = run_flows(&Folder::new(), model, "0s,0,1,5GiB");
    assert_eq!(flows[0]["delivered_bytes"], "5368709120");
    assert_near(cell(&flows[0], "finish_ps"), 5_368_709_120.0 * 80.0 * 1500.0 / 1448.0, 0.1);
}

#[test]
fn nothing_is_sent_again_on_a_wan_that_loses_nothing() {
    let folder = Folder::new();
    let tiers = folder.run("tiers -p workload=flows -p duration=3s -p load=2% -p buffer=unlimited");
    let far = "dumbbell -p pairs=1 -p bottleneck_delay=600ms -p duration=20s";
    assert_eq!(
        [&tiers["retransmits"], &run_flows(&folder, far, "0s,0,1,1MB").0["retransmits"]],
        [0, 0]
    );
}

#[test]
fn a_udp_flow_that_is_reordered_finishes_once() {
    let folder = Folder::with(&[
        ("net.csv", "a,b,delay\nA,C,1ms\nC,B,1ms\nA,B,1us\n"),
        ("c.csv", "time,link,change\n0s,2,down\n40us,2,up\n"),
    ]);
    let model = "file -p path=net.csv -p B=10Gbps -p workload=flows -p transport=udp \
                 -p routing=global -p changes=c.csv";
    let (run, _) = run_flows(&folder, model, "0s,A,B,100kB");
    assert_eq!(["flows_finished", "jain"].map(|key| number(&run, key)), [1.0, 1.0]);
}

#[test]
fn rip_refuses_a_flow_to_a_switch() {
    let folder = Folder::with(&[("in.csv", "start,source,destination,bytes\n0s,0,16,1\n")]);
    let (_, said) = folder.expect(2, "run dumbbell -p flow_file=in.csv -p routing=rip");
    assert_says(&said, &["in.csv:2:", "hosts only"]);
}
