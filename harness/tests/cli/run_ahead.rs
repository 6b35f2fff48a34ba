//! `run-ahead`, beyond giving the same answer.

use crate::support::*;

fn agrees(folder: &Folder, model: &str, workers: usize) -> serde_json::Value {
    let engine = format!("--backend run-ahead -o adaptive=false --workers {workers}");
    let run = folder.run(&format!("{model} {engine}"));
    assert_eq!(answer(&run), answer(&folder.json(&format!("run {model}"))), "{model}");
    run
}

#[test]
fn sixty_four_workers_agree() {
    for seed in 1..=3 {
        for model in [
            "watts-strogatz -p n=3000 -p delay=exponential(50us) -p duration=1ms",
            "fat-tree -p k=8 -p incast=0.5 -p duration=300us",
            "torus -p side=20 -p duration=1ms",
            "reconfigurable -p interval=30us -p sizes=grpc -p duration=300us",
        ] {
            agrees(&Folder::new(), &format!("{model} --seed {seed}"), 64);
        }
    }
}

#[test]
fn a_network_too_large_for_the_cache_agrees() {
    for workers in [1, 2] {
        agrees(
            &Folder::new(),
            "watts-strogatz -p n=6000 -p delay=exponential(1ms) -p duration=3ms",
            workers,
        );
    }
}

#[test]
fn one_short_link_slows_only_its_two_ends() {
    let turns = |short| {
        let links: String = (0..200)
            .map(|a| format!("{a},{},{}\n", (a + 1) % 200, if a == 0 { short } else { "5ms" }))
            .collect();
        let folder = Folder::with(&[("net.csv", &format!("a,b,delay\n{links}"))]);
        number(&agrees(&folder, "file -p path=net.csv", 1), "turns")
    };
    // Each of the two ends has 3200 events, and any other node needs a turn in each 5 ms.
    assert!(turns("5ms") <= 200.0 * 21.0 && turns("1ns") <= 200.0 * 22.0 + 2.0 * 3400.0);
}

#[test]
fn idle_time_is_skipped() {
    // Promises alone would take 10^12 steps.
    let model = "grid -p side=4 -p delay=1ns -p B=1Tbps -p interval=1000s -p duration=10000s";
    assert_eq!(agrees(&Folder::new(), model, 3)["delivered"], 40);
}

#[test]
fn nodes_change_workers_when_the_load_is_on_one_side() {
    let links: String = (0..40)
        .map(|a| format!("{a},{},{}\n", a + 1, if a < 12 { "1Gbps" } else { "1Mbps" }))
        .collect();
    let folder = Folder::with(&[("net.csv", &format!("a,b,bandwidth\n{links}"))]);
    let model = "file -p path=net.csv -p delay=1ms -p duration=300ms -p work=200";
    let row = &folder.json(&format!("project {model} --backend run-ahead --workers 2"))[0];
    // With the nodes in two halves, one worker would have all but a thousandth of the events.
    assert!(number(row, "hand_overs") >= 1.0 && number(row, "self_speedup_counted") > 1.7, "{row}");
}

#[test]
fn workers_that_the_network_cannot_use_are_left_idle_unless_all_are_asked_for() {
    // The two switches have half of all events.
    let model = "dumbbell -p pairs=32 -p duration=20ms --backend run-ahead --workers 32";
    let active = |option| {
        let run = Folder::new().run(&format!("{model} --virtual counted -o adaptive={option}"));
        number(&run, "active_workers")
    };
    assert!(active("true") < 12.0 && active("false") > 31.0);
}

#[test]
fn a_rank_that_runs_ahead_has_one_thread() {
    let command = "run grid --backend static-lp -o engine=run-ahead -o threads=2";
    assert_says(&Folder::new().expect(2, command).1, &["leave out `threads`"]);
}
