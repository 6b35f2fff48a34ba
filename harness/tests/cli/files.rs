use std::io::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

const CLEAN: &str = "a,b,bandwidth,delay\nZürich,Köln,1500Mbps,2.5ms\nKöln,Évry,100Mbps,1ms\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn a_file_gives_the_same_digest_however_it_was_saved() {
    let folder = Folder::new();
    let digest = |bytes: &[u8], settings: &str| {
        std::fs::write(folder.path("réseau"), bytes).unwrap();
        folder.run(&format!("file -p path=réseau -p duration=5ms {settings}"))["digest"].clone()
    };
    let clean = digest(CLEAN.as_bytes(), "");
    let excel = "Our links;;;\r\n\r\n A ; B ;Bandwidth (Gbps);DELAY [MS]\r\n\"Zürich\";Köln;1,5;2,5\r\n;;;\r\nKöln;Évry;0,1;1";
    for bytes in [
        format!("\u{feff}{CLEAN}").into(),
        format!("\u{feff}{}", CLEAN.replace(',', "\t"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        excel.chars().map(|c| c as u8).collect(),
        CLEAN.replace("100Mbps", "12.5 MBps").replace("1500Mbps", "1500 mbps").into(),
        gzip(CLEAN.as_bytes()),
    ] {
        assert_eq!(digest(&bytes, ""), clean, "{}", String::from_utf8_lossy(&bytes));
    }
    assert_eq!(digest(CLEAN.replace("ms", "").as_bytes(), "-p delay_unit=ms"), clean);
    let weighted =
        digest(b"x y 2.5\ny z {'weight': 1}", "-p weights=delay -p delay_unit=ms -p B=1Gbps");
    assert_eq!(weighted, digest(CLEAN.as_bytes(), "-p B=1Gbps"));
    assert_ne!(digest(CLEAN.replace("100Mbps", "100MBps").as_bytes(), ""), clean);
}

#[test]
fn what_is_too_large_or_damaged_is_refused_at_once() {
    let deep = format!("name = {}", "[".repeat(100_000));
    let entities = "<!DOCTYPE g [<!ENTITY e SYSTEM \"secret\">]><graphml><graph><node id=\"&e;\"/></graph></graphml>";
    let folder = Folder::with(&[
        ("huge", "4000000000 0 1\n0 1 1Gbps 1us 0"),
        ("deep.toml", &deep),
        ("entities", entities),
    ]);
    std::fs::File::create(folder.path("sparse")).unwrap().set_len(3_000_000_000).unwrap();
    std::fs::write(folder.path("cut.gz"), &gzip(CLEAN.as_bytes())[..40]).unwrap();
    for (arguments, cause) in [
        ("run file -p path=huge", "1.2 TB"),
        ("run watts-strogatz -p n=1e6 -p B=400Gbps", "--no-memory-check"),
        ("topology file -p path=sparse", "limit of 2 GB"),
        ("topology file -p path=cut.gz", "cut short"),
        ("topology file -p path=entities", "DTD"),
        ("topology watts-strogatz -p n=5000 --export x.svg", "up to 1000 nodes"),
        ("sweep deep.toml", "deep.toml:1"),
    ] {
        assert_says(&folder.expect(2, arguments).1, &[cause]);
    }
    folder.write("e.toml", &experiment("watts-strogatz", "params.n = 1e9"));
    folder.expect(2, "sweep e.toml --dry-run");
    assert_says(&folder.expect(0, "sweep e.toml --dry-run --no-memory-check").0, &["15 TB"]);
}

#[test]
fn topology_describes_the_shape() {
    let facts = Folder::new().json("topology grid -p side=5");
    let keys = ["degree_min", "degree_mean", "degree_max", "diameter_estimate", "delay_max_s"];
    assert_eq!(keys.map(|key| number(&facts, key)), [2.0, 3.2, 4.0, 8.0, 0.001]);
}

#[test]
fn names_stay_text_in_pictures_and_graphml_keeps_roles() {
    let folder = Folder::with(&[("net.csv", "a,b\n\"<b>&amp;\"\"\",x\\\n")]);
    for format in ["svg", "dot"] {
        folder.expect(0, &format!("topology file -p path=net.csv --export net.{format}"));
    }
    let expected = ["&lt;b&gt;&amp;amp;&quot;", "x\\"];
    assert_eq!(labels(&folder.read("net.svg")), expected);
    if has("dot") {
        let drawn =
            expect(0, std::process::Command::new("dot").arg("-Tsvg").arg(folder.path("net.dot"))).0;
        assert_eq!(labels(&drawn), expected);
    }
    folder.expect(0, "topology spine-leaf --export net.graphml");
    let [before, after] = ["spine-leaf", "file -p path=net.graphml"]
        .map(|model| folder.json(&format!("topology {model}")));
    assert!(before["hosts"] == after["hosts"] && number(&after, "hosts") < number(&after, "nodes"));
}

#[test]
fn completions_know_commands_and_names() {
    for shell in ["bash", "zsh", "fish"] {
        assert_says(
            &Folder::new().expect(0, &format!("completions {shell}")).0,
            &["dry-run", "threaded-lp"],
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 25, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn what_is_exported_reads_back(
        names in prop::collection::hash_set("[a-c0-9=@'\"<&#,;é-]([ a-c0-9'\"<&,;\\\\]{0,3}[a-c=])?", 2..8),
        links in prop::collection::vec((1..8_usize, 1..u64::MAX / 2, 0..u64::MAX / 2), 8..14),
    ) {
        let mut names: Vec<_> = names.into_iter().map(|name| format!("\"{}\"", name.replace('"', "\"\""))).collect();
        names.sort();
        let row = |(at, (step, bps, ps)): (usize, &(usize, u64, u64))| {
            let [a, b] = [at, at + 1 + step % (names.len() - 1)].map(|end| &names[end % names.len()]);
            format!("{a},{b},{bps},{ps}\n")
        };
        let text = links.iter().enumerate().map(row).collect::<String>();
        let folder = Folder::with(&[("in", &format!("a,b,bandwidth_bps,delay_ps\n{text}"))]);
        let convert = |from: &str, to: &str| {
            folder.expect(0, &format!("topology file -p path={from} -p asymmetric=both --export {to}"));
            folder.read(to)
        };
        let first = convert("in", "first.csv");
        prop_assert_eq!(folder.column("first.csv", "delay_ps"), folder.column("in", "delay_ps"));
        prop_assert_eq!(&convert("first.csv", "again.csv"), &first);
        convert("in", "net.graphml");
        prop_assert_eq!(&convert("net.graphml", "again.csv"), &first);
        prop_assert_eq!(convert("in", "first.graph"), convert("first.graph", "again.graph"));
    }
}
