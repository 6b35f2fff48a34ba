//! Every engine gives the answer of `sequential`.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::support::*;

/// Links among `nodes` nodes, with round times that make ties, and with parallel links.
fn network(nodes: u32) -> impl Strategy<Value = String> {
    let delay = select(&["0ps", "0ps", "1ns", "1us", "2us", "2us", "7777777ps", "50us"][..]);
    let link = (0..nodes, 1..nodes, select(&["1Gbps", "8Gbps", "3Gbps"][..]), delay);
    let row = move |(a, step, rate, delay)| format!("{a},{},{rate},{delay}\n", (a + step) % nodes);
    // A self loop puts a node into the network even if no link does.
    let all_nodes: String = (0..nodes).map(|node| format!("{node},{node},1bps,0s\n")).collect();
    prop::collection::vec(link.prop_map(row), 3..3 * nodes as usize)
        .prop_map(move |rows| format!("a,b,bandwidth,delay\n{all_nodes}{}", rows.concat()))
}

fn packets(nodes: u32) -> impl Strategy<Value = String> {
    let packet = (0..100, 0..nodes, 1..nodes, select(&[1, 125, 1000, 1500][..]));
    let row = move |(time, from, step, bytes)| {
        format!("{time},{from},{},{bytes}\n", (from + step) % nodes)
    };
    prop::collection::vec(packet.prop_map(row), 0..300)
        .prop_map(|rows| format!("time_us,source,destination,bytes\n{}", rows.concat()))
}

fn changes() -> impl Strategy<Value = String> {
    let change = (0..100, 0..3, select(&["down", "up", "up", "0s", "1us", "40us"][..]));
    let rows = prop::collection::vec(
        change.prop_map(|(t, link, what)| format!("{t},{link},{what}\n")),
        0..12,
    );
    rows.prop_map(|rows| format!("time_us,link,change\n{}", rows.concat()))
}

fn model() -> impl Strategy<Value = String> {
    let delay = select(&["0s", "5us", "choice(0s,3us,40us)", "exponential(10us)"][..]);
    let model = select(
        &[
            "file -p path=net.csv -p workload=replay -p packets=packets.csv",
            "file -p path=net.csv -p workload=replay -p packets=packets.csv",
            "file -p path=net.csv -p gaps=constant -p u=50% -p S=125",
            "file -p path=net.csv -p gaps=pareto -p u=uniform(0,1)",
            "watts-strogatz -p n=300 -p B=choice(1Gbps,10Gbps) -p delay=DELAY",
            "watts-strogatz -p n=30 -p k=10 -p u=1 -p gaps=constant -p delay=DELAY",
            "grid -p side=5 -p interval=4us -p delay=DELAY",
            "complete -p n=70 -p population=2 -p hold=20us -p hot_spots=3 -p delay=DELAY",
            "file -p path=net.csv -p workload=phold -p hold=30ns -p population=1 -p remote=1 -p changes=changes.csv",
            "spine-leaf -p workload=collective -p size=30kB -p group=5 -p iterations=3 -p min_rto=20us -p delay=DELAY",
            "file -p path=net.csv -p workload=replay -p packets=packets.csv CHANGES",
            "file -p path=net.csv -p gaps=constant -p u=50% -p S=125 -p changes=changes.csv",
            "file -p path=net.csv -p workload=flows -p sizes=grpc -p min_rto=20us CHANGES",
            "file -p path=net.csv -p workload=flows -p sizes=grpc -p transport=udp CHANGES",
            "fat-tree -p B=10Gbps -p sizes=grpc -p transport=dctcp -p ecn_threshold=1kB \
             -p delay=DELAY",
            "reconfigurable -p interval=30us -p sizes=grpc -p queue=red -p red_min=10 \
             -p delay=DELAY",
        ][..],
    );
    let buffer = select(&["unlimited", "0", "3000"][..]);
    // Enough work makes the rounds worth sharing among threads.
    (model, delay, buffer, 1..400, select(&[0, 3000][..]), 1..1000_usize).prop_map(
        |(model, delay, buffer, duration, work, seed)| {
            let routing =
                ["static", "global", "rip -p rip_interval=20us -p rip_trigger=2us"][seed % 3];
            let changes = format!("-p changes=changes.csv -p routing={routing}");
            let model = model
                .replace("DELAY", delay)
                .replace("CHANGES", &changes)
                .replace("net.csv", "net.csv -p asymmetric=both");
            format!(
                "{model} -p buffer={buffer} -p duration={duration}us -p work={work} --seed {seed}"
            )
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 130,
        rng_seed: RngSeed::Fixed(1),
        max_shrink_iters: 50,
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn on_random_networks_and_workloads(
        (network, packets) in (2..14_u32).prop_flat_map(|nodes| (network(nodes), packets(nodes))),
        changes in changes(),
        model in model(),
        workers in 1..=5_usize,
        turn in 0..3_usize,
    ) {
        let files = [("net.csv", &*network), ("packets.csv", &packets), ("changes.csv", &changes)];
        // Ranks are slow to start, so their variants take turns.
        let (ranks, mut engines): (Vec<_>, Vec<_>) =
            engines().into_iter().partition(|engine| engine.starts_with("mpi"));
        engines.extend(ranks.get(turn));
        Folder::with(&files).agree(&engines, &model, &[workers]);
    }
}

#[test]
fn with_more_workers_than_nodes() {
    let run = Folder::new().all_agree("grid -p side=2 -p duration=3ms", &[5, 8]);
    // Two rows send every 50 us; a packet arrives 1008 us later.
    assert_eq!([&run["sends"], &run["delivered"]], [2 * 60, 2 * 40]);
}

#[test]
fn without_traffic() {
    for model in ["watts-strogatz -p n=10 -p u=0", "grid -p side=1", "grid -p duration=0s"] {
        let run = Folder::new().all_agree(model, &[3]);
        assert!(run["n_events"] == 0 && run["parallelism"].is_null());
    }
}

#[test]
fn on_islands_with_an_event_exactly_at_the_duration() {
    let folder =
        Folder::with(&[("net.csv", "a,b,bandwidth,delay\n0,1,8Gbps,1ms\n2,3,8Gbps,1ms\n")]);
    // Each of four directions sends every 100 us, and a packet arrives 1001 us later.
    let model = "file -p path=net.csv -p gaps=constant -p u=1% -p S=1000 -p duration=";
    assert_eq!(folder.all_agree(&format!("{model}1501us"), &[2])["receives"], 4 * 5);
    assert_eq!(folder.all_agree(&format!("{model}1501000001ps"), &[2])["receives"], 4 * 6);
}

#[test]
fn on_rings_with_links_far_shorter_than_the_rest() {
    for (short, rest) in [("0s", "1ms"), ("0s", "0s"), ("1ns", "1ms")] {
        let ring = ring(&[rest, rest, rest, short, rest, rest, rest, rest]);
        let run = Folder::with(&[("net.csv", &ring)]).all_agree("file -p path=net.csv", &[2, 4]);
        assert_near(number(&run, "sends"), 16.0 * 0.1 * 0.1 * 1e9 / 5000.0, 0.02);
    }
}

#[test]
fn that_a_time_beyond_the_clock_is_an_error() {
    // One such packet takes 18446744 s, which just fits; the second does not.
    let packet = "0s,0,1,2305843\n";
    let folder = Folder::with(&[
        ("net.csv", "a,b,bandwidth,delay\n0,1,1bps,1ms\n"),
        ("one.csv", &format!("time,source,destination,bytes\n{packet}")),
        ("two.csv", &format!("time,source,destination,bytes\n{packet}{packet}")),
    ]);
    let model = "file -p path=net.csv -p workload=replay -p duration=18446744.07s -p packets=";
    assert_eq!(folder.run(&format!("{model}one.csv"))["delivered"], 1);
    for engine in engines().into_iter().chain(["sequential"]) {
        let (_, said) =
            folder.expect(2, &format!("run {model}two.csv --workers 2 --backend {engine}"));
        assert_says(&said, &["out of range", "link 0"]);
    }
}
