//! The partitions and protocols that `static-lp` and `mpi` share.

use crate::support::*;

fn run(arguments: &str) -> serde_json::Value {
    Folder::new().run(&format!("{arguments} --backend static-lp"))
}

#[test]
fn a_hundred_parts_of_the_barnes_model_cut_about_half_of_its_links() {
    let model = "watts-strogatz -p n=10000 -p duration=0s --workers 100 -o partition=";
    let [metis, block] = ["metis", "block"].map(|partition| run(&format!("{model}{partition}")));
    assert!((0.35..0.45).contains(&(number(&metis, "cut_links") / 20_000.0)));
    // The rewired half nearly always leaves its block, and 3 in 200 of the ring's links do.
    assert_near(number(&block, "cut_links") / 20_000.0, 0.5 * 0.99 + 0.5 * 0.015, 0.02);
    assert!((60.0..95.0).contains(&number(&metis, "neighbour_ranks")));
}

#[test]
fn blocks_of_a_grid_meet_only_their_neighbours() {
    let run = run("grid -p side=8 -p duration=5ms --workers 4 -o partition=block");
    assert_eq!(
        ["cut_links", "neighbour_ranks", "lps"].map(|key| number(&run, key)),
        [24.0, 1.5, 4.0]
    );
}

#[test]
fn a_link_far_shorter_than_the_median_is_never_cut() {
    for partition in ["metis", "block"] {
        for (delays, cut) in [(["1ms", "1ns", "1ms", "1ms"], 3), (["0s"; 4], 0)] {
            let folder = Folder::with(&[("net.csv", &ring(&delays))]);
            let engine = format!("--backend static-lp --workers 4 -o partition={partition}");
            assert_eq!(folder.run(&format!("file -p path=net.csv {engine}"))["cut_links"], cut);
        }
    }
}

#[test]
fn nulls_for_each_packet_fall_steeply_as_r_passes_one() {
    let nulls = |u: &str| {
        let run = run(&format!(
            "watts-strogatz -p n=16 -p u={u} -p duration=2s --workers 4 -o sync=null-message"
        ));
        number(&run, "null_messages") / number(&run, "sends")
    };
    let sparse = nulls("0.0000625");
    let dense = nulls("0.1");
    assert!(sparse > 0.5 && dense < sparse / 100.0, "{sparse} at r = 0.1, {dense} at r = 160");
}

#[test]
fn an_idle_rank_sends_a_null_at_each_fraction_of_its_lookahead() {
    // Three ranks in a row; the lookaheads are 1 ms and 4 ms with the packet's microsecond.
    let net = "a,b,bandwidth,delay\n0,1,5Gbps,999us\n1,2,5Gbps,3999us\n";
    let folder = Folder::with(&[("net.csv", net)]);
    let model = "file -p path=net.csv -p u=0 -p duration=80ms --workers 3 --backend static-lp";
    // Each direction also has one null at time 0.
    for (options, nulls) in [
        ("lookahead=rank", 3 * 100 + 25 + 4),
        ("lookahead=link", 2 * 100 + 2 * 25 + 4),
        ("lookahead=link -o null_fraction=0.4", 2 * 200 + 2 * 50 + 4),
    ] {
        assert_eq!(
            folder.run(&format!("{model} -o sync=null-message -o {options}"))["null_messages"],
            nulls
        );
    }
    let window = folder.run(model);
    assert_eq!([&window["null_messages"], &window["rounds"]], [0, 0]);
}

#[test]
fn agreeing_on_a_window_grows_with_the_logarithm_of_the_ranks_but_for_an_all_gather() {
    let cost = |agreement, ranks| {
        let model = "torus -p side=32 -p workload=neighbour -p u=0 -o partition=block";
        let engine = format!("--virtual counted -o agreement={agreement} --workers {ranks}");
        number(&run(&format!("{model} {engine}")), "wall_s")
    };
    assert_near(cost("reduce", 1024) / cost("reduce", 32), 10.0 / 5.0, 0.02);
    assert!(cost("all-gather", 1024) > 10.0 * cost("all-gather", 32));
}

#[test]
fn windows_skip_idle_time_and_their_rounds_add_up() {
    let folder = Folder::new();
    let model = "grid -p side=2 -p interval=1s -p duration=10s --workers 4 --rounds r.csv";
    for backend in ["static-lp"].into_iter().chain(cfg!(feature = "mpi").then_some("mpi")) {
        let run = folder.run(&format!("{model} --backend {backend}"));
        let rounds = folder.csv("r.csv");
        assert_eq!((&run["rounds"], rounds.len()), (&20.into(), 4 * 20));
        assert_eq!(rounds.iter().map(|row| cell(row, "events")).sum::<f64>(), 40.0);
    }
}
