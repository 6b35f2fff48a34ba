//! The arithmetic of Barnes et al., section 5.

use crate::support::*;

/// Packets a second on one link direction at the defaults: uB/S.
const RATE: f64 = 0.1 * 400e6 / 5000.0;

#[test]
fn counts_follow_the_closed_forms_for_every_kind_of_gap() {
    for gaps in ["exponential", "pareto", "constant"] {
        let run =
            Folder::new().run(&format!("watts-strogatz -p gaps={gaps} --backend threaded-lp"));
        assert_eq!([&run["nodes"], &run["links"]], [1000, 2000]);
        assert_near((number(&run, "sends") - number(&run, "receives")) / 4000.0, 160.0, 0.01);
        assert_near(number(&run, "n_events"), 4000.0 * RATE * (2.0 * 0.1 - 0.020_012_5), 0.01);
    }
}

#[test]
fn parallelism_grows_in_proportion_to_n() {
    for (n, rewire) in [(250, 0.0), (4000, 0.0), (250, 0.5), (1000, 0.5), (4000, 0.5)] {
        let folder = Folder::new();
        let model = format!("watts-strogatz -p n={n} -p rewire={rewire}");
        folder.json(&format!("topology {model} --export net.csv"));
        let mut degrees = vec![0; n];
        for link in folder.csv("net.csv") {
            for end in ["a", "b"] {
                degrees[cell(&link, end) as usize] += 1;
            }
        }
        // The critical path follows the best-connected node, whose degree grows very slowly.
        let expected = n as f64 * 4.0 / f64::from(degrees.into_iter().max().unwrap());
        let run = folder.run(&format!("{model} --backend threaded-lp"));
        assert_near(number(&run, "parallelism"), expected, 0.1);
    }
}

#[test]
fn drawn_links_send_at_the_product_of_the_means() {
    let model = "watts-strogatz -p n=5000 -p u=uniform(0,20%) -p B=uniform(200Mbps,600Mbps)";
    let run = Folder::new().run(&format!("{model} -p duration=10ms"));
    assert_near(number(&run, "sends"), 20_000.0 * RATE * 0.01, 0.02);
}

#[test]
fn small_packets_saturate_fast_links() {
    for (rate, bps) in [("400Gbps", 400e9), ("3.2Tbps", 3.2e12)] {
        let model = "grid -p side=2 -p S=64 -p interval=100ps -p delay=0s -p buffer=64kB";
        let run = Folder::new().run(&format!("{model} -p B={rate} -p duration=10us"));
        assert_near(number(&run, "delivered") / 2.0 * 512.0 / 10e-6, bps, 0.01);
    }
}

#[test]
fn the_seed_decides_the_answer_and_work_does_not() {
    let digest =
        |more| Folder::new().run(&format!("watts-strogatz -p n=20 {more}"))["digest"].clone();
    assert_ne!(digest("--seed 1"), digest("--seed 2"));
    assert_eq!(digest("--seed 1"), digest("-p work=100"));
}

/// Stored results are compared with new ones by their digests, on any platform.
#[test]
fn digests_stay_as_they_were_released() {
    for (model, digest) in [
        ("watts-strogatz -p n=50", "f025aa264b414c57"),
        ("watts-strogatz -p n=50 -p gaps=pareto -p delay=normal(5ms,1ms)", "b0aadebfa0f5c2e9"),
        ("grid -p side=3", "0965df4442b1b1a8"),
    ] {
        assert_eq!(Folder::new().run(model)["digest"], digest, "{model}");
    }
}
