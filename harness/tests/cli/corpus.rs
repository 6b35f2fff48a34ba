//! Public files, from the folder that `SIMBENCH_CORPUS` names.

use crate::support::*;

fn with_corpus(files: &[&str]) -> Option<Folder> {
    let Some(corpus) = std::env::var_os("SIMBENCH_CORPUS") else {
        skip("SIMBENCH_CORPUS is not set");
        return None;
    };
    let (folder, corpus) = (Folder::new(), std::path::Path::new(&corpus).join("topologies"));
    for file in files {
        std::fs::copy(corpus.join(file), folder.path(file)).unwrap();
    }
    Some(folder)
}

#[test]
fn files_have_their_published_sizes() {
    for (file, expected) in [
        ("Geant2012.gml", [40, 61, 1]),
        ("Chinanet.gml", [42, 66, 1]),
        ("Kdl.gml", [754, 899, 1]),
        ("Ntt.gml", [47, 216, 16]),
        ("Interoute.gml", [110, 158 - 2, 1]),
        ("DialtelecomCz.gml", [193, 151, 56]),
        ("Pern.gml", [127, 129, 1]),
        ("Arpanet19728.gml", [29, 32, 1]),
        ("Nsfcnet.gml", [10, 10, 2]),
        ("Geant2012.graphml", [40, 61, 1]),
        ("Chinanet.graphml", [42, 66, 1]),
        ("Ntt.graphml", [47, 216, 16]),
        ("Interoute.graphml", [110, 158 - 2, 1]),
        ("Orbis_toposample.txt", [1423, 2769, 1]),
        ("snap_as20graph.txt", [6474, 12_572, 1]),
    ] {
        let Some(folder) = with_corpus(&[file]) else { return };
        let facts = folder.json(&format!("topology file -p path={file}"));
        assert_eq!(["nodes", "links", "components"].map(|key| &facts[key]), expected, "{file}");
    }
}

#[test]
fn other_formats_are_refused_rather_than_misread() {
    for file in [
        "Inet_toposample.txt",
        "hpcc_fat.txt",
        "rocketfuel-1221.latencies.intra",
        "brite-bottomup.brite",
        "metis_test.mgraph",
    ] {
        let Some(folder) = with_corpus(&[file]) else { return };
        assert_says(&folder.expect(2, &format!("topology file -p path={file}")).1, &[file]);
    }
}

#[test]
fn a_sweep_over_real_networks_agrees() {
    let Some(folder) = with_corpus(&["Geant2012.gml", "snap_as20graph.txt"]) else { return };
    folder.write(
        "e.toml",
        r#"[[experiment]]
        name = "real"
        model = "file"
        workers = [1, 2]
        repeats = 1
        params = { path = ["Geant2012.gml", "snap_as20graph.txt"], u = "1%", duration = "30ms" }"#,
    );
    let (_, said) = folder.expect(0, "sweep e.toml");
    assert_says(&said, &["1323 self loops", "both directions", "no bandwidth for 22 of 61 links"]);
    let rows = folder.csv("results/real/summary.csv");
    assert!(rows.len() == 6 && rows.iter().all(|row| cell(row, "pi") > 0.0));
}

#[test]
fn graphml_and_gml_give_the_same_links() {
    let Some(folder) = with_corpus(&["Geant2012.gml", "Geant2012.graphml"]) else { return };
    let [gml, graphml] = ["gml", "graphml"].map(|format| {
        folder.json(&format!("topology file -p path=Geant2012.{format} --export links.csv"));
        let mut rows: Vec<String> = folder.read("links.csv").lines().map(Into::into).collect();
        rows.sort();
        rows
    });
    assert_eq!(gml, graphml);
}

#[test]
fn rip_converges_on_geant_and_again_after_a_failure() {
    let Some(folder) = with_corpus(&["Geant2012.graphml"]) else { return };
    crate::changes::check_rip_converges(&folder, "file -p path=Geant2012.graphml", 2);
}
