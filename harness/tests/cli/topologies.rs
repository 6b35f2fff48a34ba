//! The generated networks, against their closed forms.

use std::collections::{BTreeMap, HashSet};

use crate::support::*;

#[test]
fn sizes_and_degrees_follow_the_closed_forms() {
    // The nodes, hosts and links, and how many nodes have each degree.
    type Degrees = &'static [(usize, usize)];
    let cases: [(&str, [u32; 3], Degrees); 9] = [
        ("fat-tree", [36, 16, 48], &[(1, 16), (4, 20)]),
        ("fat-tree -p k=8", [208, 128, 384], &[(1, 128), (8, 80)]),
        ("fat-tree -p k=4 -p pods=3", [28, 12, 36], &[(1, 12), (3, 4), (4, 12)]),
        ("torus", [144, 144, 288], &[(4, 144)]),
        ("bcube", [80, 64, 128], &[(2, 64), (8, 16)]),
        ("bcube -p n=4 -p levels=3", [112, 64, 192], &[(3, 64), (4, 48)]),
        (
            "spine-leaf -p spines=2 -p leaves=3 -p hosts_per_leaf=5",
            [20, 15, 21],
            &[(1, 15), (3, 2), (7, 3)],
        ),
        ("dumbbell -p pairs=3", [8, 6, 7], &[(1, 6), (4, 2)]),
        ("reconfigurable", [37, 16, 56], &[(1, 16), (4, 12), (5, 8), (8, 1)]),
    ];
    for (model, sizes, expected) in cases {
        let folder = Folder::new();
        let facts = folder.json(&format!("topology {model} --export net.csv"));
        assert_eq!(["nodes", "hosts", "links"].map(|key| &facts[key]), sizes, "{model}");
        assert_eq!(facts["components"], 1);
        let mut peers: BTreeMap<String, HashSet<String>> = BTreeMap::new();
        for link in folder.csv("net.csv") {
            for (near, far) in [("a", "b"), ("b", "a")] {
                peers.entry(link[near].clone()).or_default().insert(link[far].clone());
            }
        }
        let mut degrees = BTreeMap::new();
        for peers in peers.values() {
            *degrees.entry(peers.len()).or_insert(0) += 1;
        }
        assert_eq!(degrees.into_iter().collect::<Vec<_>>(), expected, "{model}");
    }
}

#[test]
fn tiers_is_a_tree_until_it_is_given_redundancy() {
    let model = "topology tiers -p wan_nodes=6 -p mans=3 -p man_nodes=4 -p lans_per_man=2 \
                 -p lan_nodes=5 -p wan_redundancy=1 -p man_redundancy=1";
    let folder = Folder::new();
    let tree = folder.json(&format!("{model} --export net.csv"));
    assert_eq!(["nodes", "links", "components"].map(|key| &tree[key]), [6 + 12 + 30, 47, 1]);
    let links = folder.csv("net.csv");
    // By tier: the rate, the number of links, and the delay across its area.
    for (bps, count, longest_ps) in [(1e10, 5, 2.9e10), (1e9, 3 * 4, 2.9e10), (1e8, 6 * 5, 3.6e8)] {
        let tier = links.iter().filter(|link| cell(link, "bandwidth_bps") == bps);
        assert_eq!(
            tier.filter(|link| (1.0..longest_ps).contains(&cell(link, "delay_ps"))).count(),
            count
        );
    }
    let attached = folder.json(&format!("{model} -p man_wan_redundancy=2 -p lan_man_redundancy=3"));
    assert_eq!(attached["links"], 47 + 3 + 6 * 2);
}

#[test]
fn random_pairs_send_a_packet_a_second_for_49_seconds() {
    let run = Folder::new().run("tiers");
    assert_eq!([&run["nodes"], &run["delivered"]], [38, 38 * 49]);
}

#[test]
fn every_new_model_gives_one_answer() {
    for model in [
        "torus -p side=4 -p duration=2ms -p sizes=grpc",
        "bcube -p n=3 -p duration=1ms -p sizes=grpc -p transport=dctcp",
        "spine-leaf -p duration=1ms -p sizes=grpc -p transport=udp",
        "dumbbell -p duration=20ms -p load=90% -p queue=red",
        "tiers -p start=0s -p interval=5ms -p duration=20ms",
    ] {
        assert!(number(&Folder::new().all_agree(model, &[3]), "delivered") > 50.0, "{model}");
    }
}
