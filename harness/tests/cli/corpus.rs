//! Public files, from the folder that `SIMBENCH_CORPUS` names.

use crate::support::*;

fn with_corpus(files: &[&str]) -> Option<Folder> {
    let Some(corpus) = std::env::var_os("SIMBENCH_CORPUS") else {
        skip("SIMBENCH_CORPUS is not set");
        return None;
    };
    let folder = Folder::new();
    let corpus = std::path::Path::new(&corpus);
    for file in files {
        let mut places = ["topologies", "cdf", "other-tools"]
            .map(|kind| corpus.join(kind).join(file))
            .into_iter();
        std::fs::copy(places.find(|path| path.exists()).unwrap(), folder.path(file)).unwrap();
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
        ("hpcc_topology.txt", [66, 65, 1]),
        ("hpcc_fat.txt", [376, 480, 1]),
        ("Inet_toposample.txt", [3037, 4788, 1]),
        ("RocketFuel_toposample_1239_weights.txt", [315, 972, 1]),
        ("rocketfuel-1221.latencies.intra", [108, 153, 3]),
        ("brite-bottomup.brite", [100, 200, 1]),
        ("simai-spectrumx128.txt", [216, 768, 1]),
        ("powertcp-topology.txt", [138, 144, 1]),
        ("hpcc-ali.txt", [348, 800, 1]),
        ("htsim-1024.topo", [1344, 3072, 1]),
        ("netbench-k4.topology", [20, 32, 1]),
        ("repetita-Abilene.graph", [11, 14, 1]),
        ("sndlib-polska.txt", [12, 18, 1]),
        ("coordsim-triangle.graphml", [3, 3, 1]),
        ("metis_test.mgraph", [766, 1314, 1]),
        ("kahip_example_weighted.graph", [132, 328, 6]),
        ("snap_as20graph.txt", [6474, 12_572, 1]),
    ] {
        let Some(folder) = with_corpus(&[file]) else { return };
        let facts = folder.json(&format!("topology file -p path={file}"));
        assert_eq!(["nodes", "links", "components"].map(|key| &facts[key]), expected, "{file}");
    }
}

#[test]
fn formats_bring_their_own_roles_rates_and_delays() {
    for (file, key, expected) in [
        ("hpcc_fat.txt", "hosts", 320.0),
        ("hpcc_fat.txt", "bandwidth_max_bps", 4e11),
        ("hpcc_topology.txt", "delay_min_s", 1e-6),
        ("rocketfuel-1221.latencies.intra", "delay_max_s", 0.017),
        ("RocketFuel_toposample_1239_weights.txt", "delay_max_s", 0.02),
        ("brite-bottomup.brite", "bandwidth_max_bps", 1e7),
    ] {
        let Some(folder) = with_corpus(&[file]) else { return };
        assert_eq!(
            number(&folder.json(&format!("topology file -p path={file}")), key),
            expected,
            "{file}"
        );
    }
}

#[test]
fn distributions_have_their_published_means() {
    for (file, settings, mean) in [
        ("unison_web-search.txt", "", "1711250.00"),
        ("unison_web-search.txt", "-p sampling=steps", "2434900.00"),
        ("unison_google-rpc.txt", "", "2891.62"),
        ("hpcc_WebSearch_distribution.txt", "", "1711250.00"),
        ("hpcc_FbHdp_distribution.txt", "", "120420.75"),
        ("hpcc_GoogleRPC2008.txt", "", "2891.62"),
        ("pfabric_CDF_dctcp.tcl", "-p size_unit=packets", "1665830.80"),
        ("pfabric_CDF_vl2.tcl", "-p size_unit=1460B", "7470236.00"),
        ("homa_DCTCP_MsgSizeDist.txt", "-p size_unit=1442B", "1744.70 of 1442B"),
        ("homa_Google_AllRPC.txt", "", "2927.35"),
        ("homa_Google_AllRPC.txt", "-p sampling=linear", "2890.27"),
        ("homa_Facebook_HadoopDist_All.txt", "", "127796.64"),
    ] {
        let Some(folder) = with_corpus(&[file]) else { return };
        assert_says(
            &folder
                .expect(0, &format!("run fat-tree -p duration=1us -p sizes={file} {settings}"))
                .1,
            &[mean],
        );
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

#[test]
fn the_flow_files_of_other_simulators_are_read_or_refused_by_name() {
    let files =
        ["hpcc-flow.txt", "htsim-perm16.cm", "rdma-flow.txt", "fnss-rocketfuel-2914.r0.cch"];
    let Some(folder) = with_corpus(&files) else { return };
    for (file, duration, bytes) in
        [(files[0], "2000001us", vec!["200000000"; 2]), (files[1], "1us", vec!["2000000"; 16])]
    {
        folder.run(&format!("fat-tree -p flow_file={file} -p duration={duration} --flows f.csv"));
        assert_eq!(folder.column("f.csv", "bytes"), bytes);
    }
    assert_says(
        &folder.expect(2, &format!("run fat-tree -p flow_file={}", files[2])).1,
        &["ns3-rdma"],
    );
    assert_says(
        &folder.expect(2, &format!("topology file -p path={}", files[3])).1,
        &["Rocketfuel map"],
    );
}
