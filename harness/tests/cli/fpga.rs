use std::process::Command;

use crate::golden::with_case;
use crate::support::*;

const SMALL: &str = "tiers -p wan_nodes=1 -p mans=1 -p man_nodes=1 -p lans_per_man=1 -p lan_nodes=4 -p wan_redundancy=1";

#[test]
fn in_whole_ticks_the_hardware_gives_the_golden_traces() {
    for case in ["ties", "drops"].into_iter().filter(|_| is_ready("fpga")) {
        let (folder, model) = with_case(case);
        let run = folder
            .run(&format!("{model} --backend fpga -o tick=1ps -o skip_idle=true --trace out.csv"));
        assert_eq!(folder.read("out.csv"), folder.read("trace.csv"), "{case}");
        assert_eq!(answer(&run), answer(&folder.run(&model)));
    }
}

#[test]
fn tick_by_tick_it_agrees_on_parallel_links_ties_and_lost_packets() {
    let links = "a,b,bandwidth,delay\n0,1,1Gbps,0s\n0,1,1Gbps,2us\n1,2,500Mbps,3us\n3,1,1Gbps,1us\n4,4,1bps,0s";
    let model = "file -p path=net.csv -p workload=random-pairs -p start=0s -p interval=1us -p S=125 -p buffer=300 \
                 -p duration=150500ns";
    let folder = Folder::with(&[("net.csv", links)]);
    if is_ready("fpga") {
        let run = folder.run(&format!("{model} --backend fpga -o tick=1us"));
        assert_eq!(answer(&run), answer(&folder.run(model)));
        assert!(number(&run, "drops") * number(&run, "unroutable") > 0.0);
    }
}

#[test]
fn on_tiers_it_is_within_a_tick_a_hop_of_ns2_and_skipping_saves_cycles() {
    if !is_ready("fpga") || !is_ready("ns2") {
        return;
    }
    let folder = Folder::new();
    let model = format!("{SMALL} -p stagger=10ms");
    let (printed, said) = folder
        .expect(0, &format!("run {model} --backend fpga --trace fpga.csv --json -o keep=design"));
    assert_says(&said, &["warning", "below the tick of 100us"]);
    let every_tick: serde_json::Value = serde_json::from_str(&printed).unwrap();
    folder.run(&format!("{model} --backend ns2 --trace ns2.csv"));
    // Two hosts of one LAN are at most two hops apart, and ns-2's trace has whole microseconds.
    assert_lag(&folder.arrivals("fpga.csv"), &folder.arrivals("ns2.csv"), -1e6..=2.0 * 100e6);
    let skipping =
        folder.run(&format!("{model} --backend fpga -o skip_idle=true --trace skip.csv"));
    assert_eq!(folder.read("skip.csv"), folder.read("fpga.csv"));
    assert!(
        number(&every_tick, "cycles") > 10.0 * number(&skipping, "cycles")
            && every_tick["digest"].is_null()
    );

    let lint = ["--lint-only", "--top-module", "network", "network.v"];
    expect(0, Command::new("verilator").args(lint).current_dir(folder.path("design")));
}

#[test]
fn a_full_memory_and_a_large_network_are_errors() {
    if is_ready("fpga") {
        let folder = Folder::with(&[("net.txt", "left right")]);
        let model = "file -p path=net.txt -p workload=random-pairs -p start=0s -p interval=1ms -p duration=30ms";
        let said = folder.expect(1, &format!("run {model} --backend fpga -o packet_memory=16")).1;
        assert_says(&said, &["router right is full", "`packet_memory`"]);
        assert_says(
            &folder.expect(2, "run grid -p side=20 --backend fpga").1,
            &["400 routers", "256"],
        );
        assert_says(&folder.expect(2, "run tiers --backend fpga -o tick=1ns").1, &["skip_idle"]);
    }
}

#[test]
fn synthesis_gives_the_area_and_a_clock_rate() {
    if is_ready("fpga") && has("yosys") && has("nextpnr-ice40") {
        let folder = Folder::with(&[("net.txt", "0 1")]);
        let model = "file -p path=net.txt -p workload=random-pairs -p B=80Mbps";
        let run = folder.run(&format!(
            "{model} --backend fpga -o synthesize=true -o skip_idle=true -o keep=design"
        ));
        let luts = number(&run, "luts");
        let rams = number(&run, "block_rams");
        let hz = number(&run, "clock_hz");
        let devices = number(&run, "devices_estimate");
        assert!(
            (200.0..5000.0).contains(&luts) && rams >= 2.0 && (1e7..3e8).contains(&hz),
            "{run}"
        );
        assert_near(number(&run, "chip_time_estimate_s"), number(&run, "cycles") / hz, 1e-9);
        assert!(devices >= 250.0 * luts / 7680.0);

        // What Yosys makes of the design must count as the design does.
        let script = "read_verilog -sv -defer network.v router.v arbiter.v rings.v source.v scheduler.v; \
                      prep -flatten -top network; write_verilog -noattr netlist.v";
        let in_design = |program, arguments: &[&str]| {
            expect(0, Command::new(program).args(arguments).current_dir(folder.path("design"))).0
        };
        in_design("yosys", &["-q", "-p", script]);
        in_design(
            "verilator",
            &[
                "--cc",
                "--exe",
                "--build",
                "-Wno-fatal",
                "--prefix",
                "Vnetwork",
                "netlist.v",
                "bench.cc",
            ],
        );
        let counted: serde_json::Value =
            serde_json::from_str(&in_design("timeout", &["60", "obj_dir/Vnetwork", "2"])).unwrap();
        assert!(
            ["cycles", "receives", "l_cp"].iter().all(|key| counted[key] == run[key]),
            "{counted}"
        );
    }
}
