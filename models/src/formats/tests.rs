use simbench_kernel::{LinkId, NodeId, Topology};

use super::*;

fn load(text: &str) -> Result<(LinkList, Vec<String>)> {
    let mut notes = Notes::default();
    let file = TextFile::decode("net".into(), text.as_bytes(), &mut notes)?;
    let list = read(&file, "auto", &ReadOptions::default(), &mut notes)?;
    Ok((list, notes.iter().map(String::from).collect()))
}

/// The links as `a-b`, with any rate and delay.
fn links(text: &str) -> Vec<String> {
    let (list, _) = load(text).unwrap();
    let describe = |link| {
        let wire = list.wire(LinkId(link));
        let mut words = vec![wire.ends.map(|node| list.name(node)).join("-")];
        words.extend(wire.bandwidth.map(|bandwidth| bandwidth.to_string()));
        words.extend(wire.delay.map(|delay| delay.to_string()));
        words.join(" ")
    };
    (0..list.links()).map(describe).collect()
}

fn names(text: &str) -> Vec<String> {
    let (list, _) = load(text).unwrap();
    (0..list.nodes()).map(|node| list.name(NodeId(node)).into()).collect()
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    for text in [
        "a,b,bandwidth_bps,delay_ps\nx,y,2500000000,1500000000\n",
        "\u{feff}Source, Target, Bandwidth, Delay\r\n\r\n\"x\", y, 2.5 Gbps, 1.5ms",
        "My network\n;;;\nDelay (ms);a;b;Bandwidth [Gbps]\n1,5;x;y;2,5\n;;;\n",
        "# from\tto\tlatency_us\tcapacity_Mbps\tcolour\nx\ty\t1500\t2500\tred\n# end\n",
    ] {
        assert_eq!(links(text), ["x-y 2500Mbps 1500us"], "{text}");
    }
}

#[test]
fn numbered_nodes_go_by_value_and_others_by_first_appearance() {
    assert_eq!(names("a,b\n10,9\n9,100\n"), ["9", "10", "100"]);
    assert_eq!(names("a,b\n10,9\n9,x\n"), ["10", "9", "x"]);
    assert_eq!(links("10 9\n9 100\n"), ["10-9", "9-100"]);
}

#[test]
fn an_edge_list_may_have_comments_commas_and_empty_attributes() {
    assert_eq!(links("% title\n1 2 {}\n2\t3 # last but one\n3,4\n"), ["1-2", "2-3", "3-4"]);
    assert_eq!(links("a\tb\nb\tc\n"), ["a-b", "b-c"]);
}

#[test]
fn a_heading_is_not_taken_for_a_column_whose_name_it_starts_with() {
    for text in [
        "from,dest,bandwidth_mbps\nx,y,1000\n",
        "bandwidth_mbps,source,target\n1000,x,y\n",
        "area,a,bandwidth_mbps,total,b\n7,x,1000,8,y\n",
    ] {
        assert_eq!(links(text), ["x-y 1Gbps"], "{text}");
    }
    assert!(load("from,sink,bandwidth_mbps\nx,y,1000\ny,z,1000\n").is_err());
}

#[test]
fn a_first_link_from_a_to_b_is_no_header() {
    for gap in [" ", "\t", ","] {
        let text =
            format!("a{gap}b{gap}{{'delay_ms': 2, 'c': 1}}\nc{gap}d{gap}{{'delay': '3msec'}}\n");
        assert_eq!(links(&text), ["a-b 2ms", "c-d 3ms"], "{text}");
    }
    assert!(load("a\tb\t2.5\nb\tc\t3\n").is_err());
}

/// The right values are those of networkx's `node_link_graph`.
#[test]
fn a_repeated_link_in_json_is_a_new_one_only_in_a_multigraph() {
    let json = |is_multigraph: bool, second_key: u32| {
        format!(
            r#"{{"multigraph": {is_multigraph}, "graph": [["delay_unit", "ms"]], "nodes": [{{"id": 0}}, {{"id": 1}}],
            "links": [{{"source": 0, "target": 1, "key": 0, "delay": 1, "bandwidth": "1Gbps"}},
                      {{"source": 0, "target": 1, "key": {second_key}, "delay": 2}}]}}"#
        )
    };
    assert_eq!(links(&json(false, 1)), ["0-1 1Gbps 2ms"]);
    assert_eq!(links(&json(true, 0)), ["0-1 1Gbps 2ms"]);
    assert_eq!(links(&json(true, 1)), ["0-1 1Gbps 1ms", "0-1 2ms"]);
}

#[test]
fn a_group_in_gml_is_no_node_and_a_missing_value_is_not_called_unused() {
    let text = "graph [ node [ id 0 isGroup 1 ] node [ id 1 ] node [ id 2 ]
        edge [ source 1 target 2 delayms 3 ] edge [ source 1 target 2 delayms NaN ] ]";
    assert_eq!(names(text), ["1", "2"]);
    let (_, notes) = load(text).unwrap();
    assert!(notes.iter().all(|note| !note.contains("not used")), "{notes:?}");
}

#[test]
fn comments_and_headers_are_never_links() {
    for text in [
        "a,b\n1,2\n#2,3\n# note, with comma\n3,4\n",
        "# a,b,bandwidth (old layout)\na,b\n1,2\n3,4\n",
        "# Source\tTarget\n1 2\n3 4\n",
        "# Source\tTarget\n1\t2\n# 2\t3\n3\t4\n",
        "a\tb\n1\t2\n3\t4\n",
    ] {
        assert_eq!(links(text), ["1-2", "3-4"], "{text}");
    }
    assert_eq!(links("source target\nx y\n"), ["x-y"]);
    assert_eq!(links("#,source,target\n1,a,b\n2,b,c\n"), ["a-b", "b-c"]);
    assert_eq!(links("A\tB\nB\tC\n"), ["A-B", "B-C"]);
    assert_eq!(links("a,b\n\"#1\",2\n"), ["#1-2"]);
}

#[test]
fn computed_numbers_are_rounded_and_other_columns_are_left_alone() {
    let text =
        "a,b,delay_jitter,rate_limit,delay_ms\n1,2,5,6,0.30000000000000004\n2,3,,,3.3333333337\n";
    assert_eq!(links(text), ["1-2 300us", "2-3 3333333334ps"]);
}

#[test]
fn a_reading_that_may_surprise_gets_a_note() {
    for (text, note) in [
        ("a,b,Bandwidth Bps\n1,2,5\n", "bytes a second"),
        ("a,b,delay_min,delay_max\n1,2,5,6\n", "not used: delay_min, delay_max"),
        ("a,b\nZ\u{fc}rich,x\nZu\u{308}rich,x\n", "Unicode form"),
        ("a,b\nNew York,x\nNewYork,x\n", "spaces"),
        ("1 2\n2.0 3\n", "one node"),
        ("a,b\n1,2\na,b\n3,4\n", "header is repeated"),
        ("source,target\n1,2\nSource,Target\n", "header is repeated"),
        ("a,b,note\n1,2,x\n2,3,\"\n3,4,\"\n", "quote on line 3"),
    ] {
        assert!(load(text).unwrap().1.concat().contains(note), "{text}");
    }
}

#[test]
fn parallel_links_stay_and_self_loops_go_with_a_note() {
    let text = "1 2\n1 2\n3 3\n";
    assert_eq!(links(text), ["1-2", "1-2"]);
    assert_eq!(names(text), ["1", "2", "3"]);
    assert_eq!(load(text).unwrap().1, ["net: 1 self loop was left out"]);
}

#[test]
fn directions_merge_only_if_every_link_has_both() {
    assert_eq!(links("# FromNodeId\tToNodeId\n1\t2\n2\t3\n2\t1\n3\t3\n3\t2\n"), ["1-2", "2-3"]);
    assert_eq!(links("1 2\n1 2\n2 1\n2 1\n"), ["1-2", "1-2"]);
    assert_eq!(links("1 2\n2 1\n2 3\n"), ["1-2", "2-1", "2-3"]);
    assert_eq!(links("digraph { a -> b -> a; b -> c }"), ["a-b", "b-c"]);
}

#[test]
fn gml_gives_delay_by_distance_and_rate_by_speed() {
    // A quarter of the equator is 10,007.543 km.
    let text = r#"Creator "x" graph [
        node [ id 7 label "A &amp; [B" Latitude 0 Longitude 0 ]
        node [ id 3 label "C" Latitude 0.0 Longitude 90 graphics [ x 1 ] ]
        node [ id 4 label "D" ]
        edge [ source 7 target 3 LinkSpeedRaw 10000000000.0 ]
        edge [ source 3 target 4 ] ]"#;
    assert_eq!(links(text), ["A & [B-C 10Gbps 50037717ns", "C-D"]);
    assert_eq!(load(text).unwrap().0.find("3"), Some(NodeId(1)));
}

#[test]
fn gml_with_repeated_labels_names_nodes_by_id() {
    let text =
        r#"graph [ node [ id 5 label "x" ] node [ id 6 label "x" ] node [ id 8 label "y" ] ]"#;
    assert_eq!(names(text), ["5", "6", "8"]);
    let (list, _) = load(text).unwrap();
    assert_eq!((list.find("x"), list.find("y")), (None, Some(NodeId(2))));
}

#[test]
fn a_mistake_names_its_line_and_cause() {
    for (text, place, cause) in [
        ("a,b,delay\n1,2,1ms\n\n2,3,20\n", "net:4:", "needs a unit"),
        ("a,b,delay_xs\n1,2,1\n", "net:1:", "unknown or ambiguous unit"),
        ("a,b,delay\n1,2,1,5ms\n", "net:2:", "more cells"),
        ("a,b,delay,latency\n1,2,1ms,2ms\n", "net:1:", "two columns"),
        ("a;b;delay_us\n1;2;1.500\n", "net:2:", "decimals or thousands"),
        ("a,b,delay\n#1,2,1ms\n2,3,20\n", "net:3:", "needs a unit"),
        ("a,b,BANDWIDTH_BPS\n1,2,1\n", "net:1:", "ambiguous unit"),
        ("a,b,bandwidth_bps\n1,2,\"1,000\"\n", "net:2:", "thousands"),
        ("New York,Boston\n", "net:1:", "two nodes"),
        ("a,b\n1,\n", "net:2:", "has no `b`"),
        ("a,b,note\n1,2,\"open\n2,3,x\n", "net:2:", "not closed"),
        ("1 2\n2 3 0.5\n", "net:2:", "two nodes"),
        ("left right\n1 2\n", "net:1:", "header or a link"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "net:3:", "no node has the id 2"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "net:3:", "two nodes have"),
        ("graph [\nnode [ id 1 ", "net:2:", "no `]`"),
        (&"graph [ ".repeat(100_000), "net:1:", "nested"),
        ("# nothing\n", "net", "no nodes"),
    ] {
        let message = load(text).unwrap_err().to_string();
        assert!(message.contains(place) && message.contains(cause), "{message}");
    }
}

#[test]
fn graphml_has_the_attributes_of_gml_by_the_names_of_its_keys() {
    let text = r#"<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
        <key id="d0" for="node" attr.name="Longitude"/><key id="d1" for="node" attr.name="label"/>
        <key id="d2" for="node" attr.name="Latitude"><default>0</default></key>
        <key id="d3" for="edge" attr.name="LinkSpeedRaw"/>
        <graph edgedefault="undirected"><edge source="x" target="y"><data key="d3">1e9</data></edge>
        <node id="x"><data key="d0">0</data><data key="d1">A &amp; B</data></node>
        <node id="y"><data key="d0">90</data><data key="d1"><![CDATA[<C>]]></data></node>
        </graph></graphml>"#;
    assert_eq!(links(text), ["A & B-<C> 1Gbps 50037717ns"]);
    for (text, cause) in [
        (text.replace("1e9", "1<!-- x -->e9"), "must be a number"),
        (text.replace("</graph>", ""), "net:8:"),
        (text.replace("target=\"y\"", "target=\"z\""), "no node has the id z"),
        (text.replace("<graphml ", "<!DOCTYPE x [<!ENTITY e 'x'>]><graphml "), "DTD"),
        (text.replace("</graph>", &"<a>".repeat(100_000)), "nested"),
    ] {
        assert!(load(&text).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn each_format_is_known_by_its_content_and_gives_its_own_values() {
    let [
        _,
        _,
        _,
        _,
        json,
        inet,
        _,
        brite,
        hpcc,
        metis,
        _,
        dot,
        htsim,
        caida,
        sndlib,
        netbench,
        repetita,
        ..,
    ] = fuzz::SAMPLES;
    assert_eq!(links(dot), ["a-b 1ms", "a-c 1ms", "c-r 1Gbps"]);
    assert_eq!(
        links(htsim)[15..18],
        ["11-15 100Gbps 20ns", "12-16 400Gbps 30ns", "12-16 400Gbps 30ns"]
    );
    assert_eq!((names(htsim).len(), links(htsim).len()), (8 + 4 + 4 + 2, 24));
    assert_eq!(links(caida), ["10-20", "20-30"]);
    assert_eq!(links(sndlib), ["A-B 40Mbps 50037717ns"]);
    assert_eq!(links(netbench), ["0-1", "1-2"]);
    assert_eq!(links(repetita), ["p-q 1Mbps 5us"]);
    assert_eq!(links(json), ["Zürich-b 1Gbps 500us", "b-[0,1] 2ms"]);
    assert_eq!(links("New York\tSan Jose\n"), ["New York-San Jose"]);
    assert_eq!(links(inet), ["0-1", "0-2"]);
    assert_eq!(links(brite), ["1-0 2500kbps 1250us", "2-1 10Mbps"]);
    assert_eq!(links(hpcc), ["0-2 100Gbps 1us", "1-2 25Gbps 500ns"]);
    assert_eq!((links(metis), names(metis).len()), (vec!["1-2".into(), "1-4".into()], 4));
    let hosts = |text| {
        let (list, _) = load(text).unwrap();
        (0..3).map(|node| list.is_host(NodeId(node))).collect::<Vec<_>>()
    };
    assert_eq!(
        [hosts(hpcc), hosts(json), hosts(inet)],
        [[true, true, false], [true, false, false], [true; 3]]
    );
}

#[test]
fn what_fits_two_formats_or_none_is_refused() {
    for (text, cause) in [
        ("3 3\n2 3\n1 3\n1 2\n", "`metis` or `edge-list`"),
        ("3 2\n0 1\n1 2\n", "numbers of nodes and links"),
        ("Rome,+IT1 Oslo,+NO2 7\n", "`rocketfuel-weights` or `rocketfuel-latencies`"),
        ("1 2 0.5\n2 3 1\n", "set `weights`"),
        (
            "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 delay 5 ] ]",
            "`delay_unit`",
        ),
        ("4 3\n2 3 4\n1\n1\n", "promises 4 nodes"),
        ("4 3\n2 3 4\n1\n1\n2\n", "nodes 1 and 4 do not both"),
        ("1000000000 1\n0 1 1\n", "promises 1000000000 nodes"),
        ("3 1 2\n2\n0 2 1Gbps 1us 0\n", "promises 2 links"),
        ("3 1 1\n2\n0 3 1Gbps 1us 0\n", "no node `3`"),
        ("{\"nodes\": [], \"adjacency\": []}", "node_link_data"),
        ("{\"nodes\": [{\"id\": 1},\n]}", "net:2:1"),
        ("graph g { a -- }", "expected a name"),
        ("a,b,delay\n1,2,1ms\n2,1,2ms\n", "two directions between `1` and `2`"),
        ("ENABLE_QCN 1\nUSE_PFC 1\nTOPOLOGY_FILE mix/topology.txt\n", "keys and their values"),
        ("model: torus\ntransport: dctcp\n", "keys and their values"),
        ("Router Neighbour\nA B\nB C\nC A\n", "header or a link"),
        ("335 @McLean,+VA (4) &2 -> <4064> =168.143.191.109 r0\n", "Rocketfuel map"),
        ("c road\np sp 2 1\na 1 2 5\n", "DIMACS"),
        ("2\n0 2 3 100 50000 0.001\n", "`flow_file`"),
        ("1 2\n#N/A 3\n", "spreadsheet"),
        ("0 1\n1 {}\n1 1\n2 {}\n", "two nodes of a link"),
        (
            r#"{"nodes": [{}, {}], "links": [{"source": 0, "target": 1, "delay": "1s", "latency": "2s"}]}"#,
            "both",
        ),
    ] {
        let message = load(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}
