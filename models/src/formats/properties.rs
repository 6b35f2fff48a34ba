//! No reader panics, whatever is done to a file. `PROPTEST_CASES` makes the search longer.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use simbench_kernel::{NodeId, Topology};

use super::*;

pub const SAMPLES: [&str; 11] = [
    "a;b;delay_ms;bandwidth\n\"x\";y;1,5;1Gbps\ny;z;2;\n",
    "# links\n1 2\n2 3 {}\n",
    "graph [ node [ id 1 Latitude 1 Longitude 2 ] node [ id 2 label \"b\" ] edge [ source 1 target 2 ] ]",
    r#"<graphml><key id="d" attr.name="delay"><default>1ms</default></key><graph><node id="a"/>
       <node id="b"/><edge source="a" target="b"><data key="d">2ms</data></edge></graph></graphml>"#,
    r#"{"graph": {"delay_unit": "ms"}, "nodes": [{"id": "Z\u00fcrich", "type": "host"}, {"id": "b"},
        {"id": [0, 1]}], "edges": [{"source": "Zürich", "target": "b", "dist": 100, "bw_Gbps": 1},
        {"source": "b", "target": [0,1], "delay": 2, "capacity": null}]}"#,
    "3 2\n0\t5\t5\n1\t6\t5\n2\t5\t9\n0\t1\t1\n0\t2\t4\n",
    "Rome,+IT1 Oslo,+NO2 7\nOslo,+NO2 Rome,+IT1 7\n",
    "Topology: ( 3 Nodes, 2 Edges )\nModel (1 - RTWaxman): 3\0\n\nNodes: ( 3 )\n0 1 1 1 1 -1 RT_NODE\n\
     1 2 2 2 2 -1 RT_NODE\n2 3 3 1 1 -1 RT_NODE\n\nEdges: (2):\n0 1 0 375.0 1.25 2.5 -1 -1 E_RT U\n\
     1 2 1 1.0 -1.0 1.0E1 -1 -1 E_AS U\n",
    "3 1 2\n2\n0 2 100Gbps 0.001ms 0\n1 2 25Gbps 500ns 0.0\nThe legend\n",
    "% a graph\n4 2 011\n7 2 5 4 6\n7 1 5\n7\n7 1 6\n",
    "size_kB cdf\n2.5\n1 0.5\n4 1\n",
];

const PIECES: [&str; 26] = [
    "",
    " ",
    "\n",
    ",",
    ";",
    "\t",
    "\"",
    "#",
    "%",
    "[",
    "]",
    "{",
    "}",
    "<",
    ">",
    "\\",
    "0",
    "1",
    "-1",
    "é",
    "ms",
    ".",
    "e99",
    "4294967295",
    "&#0;",
    " 1 2\n",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: ProptestConfig::default().cases.max(4000), rng_seed: RngSeed::Fixed(1), ..Default::default()
    })]

    #[test]
    fn any_text_gives_every_reader_an_error_or_a_sound_result(
        sample in select(&SAMPLES[..]),
        edits in prop::collection::vec((any::<Index>(), 0..4_usize, select(&PIECES[..])), 0..4),
    ) {
        let mut text = sample.to_string();
        for (place, length, piece) in edits {
            let start = text.floor_char_boundary(place.index(text.len() + 1));
            text.replace_range(start..text.ceil_char_boundary(start + length), piece);
        }
        let notes = &mut Notes::default();
        let Ok(file) = TextFile::decode("net".into(), text.as_bytes(), notes) else { return Ok(()) };
        for list in NAMES.iter().flat_map(|format| read(&file, format, &ReadOptions::default(), notes)) {
            for [a, b] in list.wires.iter().map(|wire| wire.ends) {
                prop_assert!(a != b && a.0.max(b.0) < list.nodes());
            }
            let last = NodeId(list.nodes() - 1);
            prop_assert_eq!(list.find(&list.name(last)), Some(last));
        }
        if let Ok(points) = cdf::read(&file, None, None, 1 << 40, notes) {
            prop_assert!(points.is_sorted_by(|a, b| a.0 <= b.0 && a.1 <= b.1));
            prop_assert_eq!([points[0].1, points[points.len() - 1].1], [0.0, 1.0]);
        }
    }
}
