//! PHOLD against its closed forms.

use crate::support::*;

#[test]
fn holds_follow_from_the_population_the_stay_and_the_time_on_links() {
    for (remote, delay_us) in [(0.0, 1.0), (0.25, 1.0), (1.0, 10.0)] {
        let run = Folder::new()
            .run(&format!("complete -p n=64 -p remote={remote} -p delay={delay_us}us"));
        // A token ends a stay every `hold`, and every remote share of a crossing.
        let holds = 64.0 * 16.0 * 5000.0 / (10.0 + remote * (delay_us + 0.00512));
        assert_near(number(&run, "holds"), holds, 0.005);
        assert!((number(&run, "sends") - remote * holds).abs() <= 0.01 * remote * holds);
        assert_near(
            number(&run, "holds_per_s"),
            number(&run, "holds") / number(&run, "wall_s"),
            1e-9,
        );
        assert_eq!(run["links"], 64 * 63 / 2);
    }
}

#[test]
fn hot_spots_draw_their_share_and_uneven_work_changes_no_answer() {
    let folder = Folder::new();
    let model = "complete -p n=50 -p duration=2ms -p hot_spots=2 -p hot_share=30%";
    let run = folder.run(&format!("{model} --trace t.csv"));
    let receivers: Vec<f64> = folder
        .csv("t.csv")
        .iter()
        .filter(|row| row["kind"] == "receive")
        .map(|row| cell(row, "node"))
        .collect();
    // The chain between hot and other nodes, whose own choices include the hot spots but not themselves.
    let to_hot = 0.3 + 0.7 * 2.0 / 49.0;
    let stays_hot = 0.3 + 0.7 / 49.0;
    let share =
        receivers.iter().filter(|&&node| node < 2.0).count() as f64 / receivers.len() as f64;
    assert_near(share, to_hot / (1.0 + to_hot - stays_hot), 0.04);
    assert_eq!(answer(&folder.run(&format!("{model} -p work=20 -p heavy_nodes=5"))), answer(&run));
}

#[test]
fn every_pair_has_one_link() {
    let folder = Folder::new();
    let facts = folder.json("topology complete -p n=300");
    assert_eq!(
        ["degree_min", "degree_max", "diameter_estimate"].map(|key| number(&facts, key)),
        [299.0, 299.0, 1.0]
    );
    assert_says(
        &folder.expect(2, "run complete -p n=5 --backend command -o command=true").1,
        &["traffic = \"drawn\""],
    );
}
