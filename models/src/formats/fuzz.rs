//! No reader panics, whatever is done to a file.

use simbench_kernel::{
    Kind, Model, Network, NodeId, Notes, Param, Params, TextFile, Topology, Value, common,
};

use super::mutation::fuzz;
use super::*;

pub const SAMPLES: [&str; 21] = [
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
    "strict digraph \"g\" { // c\n node [role=host]; a:n -> {b c} [delay=\"1ms\"] r [role=switch label=<x>]; /* d */ subgraph s { edge [bw_Gbps=1] c -> r } k=v }",
    "Nodes 8\nTiers 3\nPodsize 4\nTier 0\nDownlink_speed_Gbps 100\nRadix_Down 2\nRadix_Up 2\nDownlink_Latency_ns 10\nTier 1\n\
     Downlink_speed_Gbps 100\nRadix_Down 2\nRadix_Up 2\nDownlink_Latency_ns 20\nTier 2\nDownlink_speed_Gbps 400\nRadix_Down 4\nBundle 2\nDownlink_Latency_ns 30\n",
    "# c\n10|20|-1|bgp\n20|30|0|mlp\n",
    "?SNDlib native format\nMETA (\n unit = MBITPERSEC\n)\nNODES (\n A ( 0 0 )\n B ( 90 0 )\n)\nLINKS (\n L ( A B ) 40.00 0 0 0 ( 1 2 )\n)\nDEMANDS (\n D ( A B ) 1 2 UNLIMITED\n)\n",
    "|V|=3\n|E|=4\nToRs=incl_range(0,1)\nServers=set(0,2)\nSwitches=set(1)\n0 1\n1 0\n1 2\n2 1\n",
    "NODES 2\nlabel x y\np 0 0\nq 1 1\n\nEDGES 2\nlabel src dest weight bw delay\ne0 0 1 1 1000 5\ne1 1 0 2 1000 5\n",
    "2\n0 2 3 100 50000 0.001\n1 2 3 100 50000 2\n",
    "Nodes 3\nConnections 1\n0->2 id 1 start 5 size 50000 prio 1\n",
    "Start (ms);src;dst;bytes\n1,5;0;1;2kB\n",
    "time,link,a,b,change\n1us,0,,,down\n2us,,0,1,5ms\n",
];

fn decoded(bytes: &[u8]) -> Option<TextFile> {
    TextFile::decode("latencies".into(), bytes, &mut Notes::default()).ok()
}

#[test]
fn topologies_give_an_error_or_a_sound_network() {
    let declared = [common::ALL, &crate::topologies::File.params()].concat();
    let word = |name, text: &str| (name, Value::Word(text.into()));
    let given = [
        ("path", Value::Path("".into())),
        word("weights", "delay"),
        word("delay_unit", "us"),
        word("bandwidth_unit", "bps"),
        word("asymmetric", "both"),
    ];
    let options = [
        ReadOptions::default(),
        ReadOptions::new(&Params::new(&declared, &given).unwrap()).unwrap(),
    ];
    let mut networks = 0;
    fuzz(&SAMPLES, 40_000, |bytes, random| {
        let Some(file) = decoded(bytes) else { return };
        for format in ["auto", NAMES[random.below(NAMES.len() as u64) as usize]] {
            let list = match read(
                &file,
                format,
                &options[random.below(2) as usize],
                &mut Notes::default(),
            ) {
                Ok(list) => list,
                Err(error) => {
                    return assert!(error.is_bad_input() && !error.to_string().is_empty());
                }
            };
            assert!(list.wires.iter().all(|wire| wire.ends[0] != wire.ends[1]
                && wire.ends.iter().all(|end| end.0 < list.nodes())));
            let last = NodeId(list.nodes() - 1);
            assert_eq!(list.find(&list.name(last)), Some(last));
            networks += 1;
        }
    });
    assert!(networks > 2000, "only {networks} files got far enough");
}

#[test]
fn flows_sizes_and_changes_give_an_error_or_sound_values() {
    let params =
        Params::new(&[common::ALL, &crate::topologies::Grid.params()].concat(), &[]).unwrap();
    let network =
        Network::new(&crate::topologies::Grid, &params, 1, &mut Notes::default()).unwrap();
    fuzz(&[&SAMPLES[17..], &[SAMPLES[10]]].concat(), 20_000, |bytes, _| {
        let Some(file) = decoded(bytes) else { return };
        let notes = &mut Notes::default();
        if let Ok(points) = cdf::read(&file, None, None, 1 << 40, notes) {
            assert!(points.is_sorted_by(|a, b| a.size <= b.size && a.probability <= b.probability));
            assert_eq!([points[0].probability, points[points.len() - 1].probability], [0.0, 1.0]);
        }
        _ = flow_list::read(
            &file,
            super::Columns {
                time: Param::new("start", Kind::Time, ""),
                most_bytes: 1 << 40,
                time_unit: None,
                are_flows: true,
            },
            notes,
            &mut |flow| {
                assert!((1..=1 << 40).contains(&flow.bytes));
                Ok(())
            },
        );
        let changes = change_list::read(&file, network.topology(), notes).unwrap_or_default();
        assert!(changes.iter().all(|change| change.link.0 < network.topology().links()));
    });
}

#[test]
fn a_value_that_is_read_is_written_so_that_it_reads_the_same() {
    let samples = [
        "1.5ms",
        "400 Mb/s",
        "4MiB",
        "10%",
        "1_000",
        "2e3us",
        "uniform(1ms, 40ms)",
        "pareto(2Gbps, 1.5)",
        "choice(1B, 2kB)",
    ];
    fuzz(&samples, 40_000, |bytes, _| {
        for kind in [Kind::Time, Kind::Rate, Kind::Size, Kind::Fraction, Kind::Count] {
            let param = Param::new("x", kind, "").per_link();
            if let Ok(value) = param.parse(&String::from_utf8_lossy(bytes)) {
                assert_eq!(param.parse(&kind.show(&value)), Ok(value));
            }
        }
    });
}
