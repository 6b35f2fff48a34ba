//! `init`, `list` and `topology`.

use crate::support::*;

#[test]
fn init_writes_a_sound_file_and_never_overwrites_one() {
    let folder = Folder::new();
    folder.expect(0, "init new");
    assert_says(
        &folder.expect(0, "sweep new/experiments.toml --dry-run").0,
        &["barnes: threaded-lp"],
    );
    assert!(!folder.path("results").exists());
    folder.write("new/experiments.toml", "mine");
    assert_says(&folder.expect(2, "init new").1, &["exists already"]);
    assert_eq!(folder.read("new/experiments.toml"), "mine");
}

#[test]
fn list_shows_each_models_own_defaults() {
    let folder = Folder::new();
    assert_says(&folder.expect(0, "list").0, &["watts-strogatz", "cbr-rows", "threaded-lp"]);
    assert_says(
        &folder.expect(0, "list grid").0,
        &["side = 10", "delay = 1ms", "packet_size = 1000B"],
    );
    assert_eq!(folder.json("list threaded-lp")["options"][0]["name"], "partition");
    assert_eq!(folder.json("list backends")["backends"][0]["name"], "sequential");
}

#[test]
fn an_exported_topology_gives_the_same_answer() {
    let folder = Folder::new();
    let model = "watts-strogatz -p n=40 -p delay=uniform(1ms,9ms) --seed 5";
    let facts = folder.json(&format!("topology {model} --export net.csv"));
    assert_eq!(["nodes", "hosts", "links", "components"].map(|key| &facts[key]), [40, 40, 80, 1]);
    assert!(folder.read("net.csv").starts_with("a,b,bandwidth_bps,delay_ps\n0,"));
    assert_eq!(answer(&folder.run("file -p path=net.csv --seed 5")), answer(&folder.run(model)));
}

#[test]
fn a_given_rate_or_delay_overrides_the_files() {
    let folder = Folder::with(&[("net.csv", "a,b,bandwidth,delay\nx,y,1Gbps,1ms\ny,z,,\n")]);
    let (_, said) = folder.expect(0, "topology file -p path=net.csv -p delay=5us --export out.csv");
    assert_eq!(said, "note: net.csv gives no bandwidth for 1 of 2 links; they get 400Mbps\n");
    assert!(folder.read("out.csv").ends_with("x,y,1000000000,5000000\ny,z,400000000,5000000\n"));
}

#[test]
fn names_stay_text_in_csv() {
    let folder = Folder::with(&[("net.csv", "a,b\n=1+1,\"x, \"\"y\"\"\"\n")]);
    folder.json("topology file -p path=net.csv --export once.csv");
    folder.json("topology file -p path=once.csv --export twice.csv");
    assert_says(&folder.read("once.csv"), &["\n'=1+1,\"x, \"\"y\"\"\","]);
    assert_eq!(folder.read("twice.csv"), folder.read("once.csv"));
}
