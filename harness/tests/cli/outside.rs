//! ns-3, ns-2 and `command`.

use crate::golden::with_case;
use crate::support::*;

const COUNTS: [&str; 6] = ["n_events", "l_cp", "sends", "receives", "drops", "delivered"];
const ENGINE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/engine.py");

#[track_caller]
fn assert_same_counts(folder: &Folder, model: &str, backend: &str) {
    let [ours, theirs] =
        ["sequential", backend].map(|backend| folder.run(&format!("{model} --backend {backend}")));
    assert_eq!(
        COUNTS.map(|key| &theirs[key]),
        COUNTS.map(|key| &ours[key]),
        "{model} on {backend}"
    );
    assert!(
        (theirs["digest"].is_null() || theirs["digest"] == ours["digest"])
            && number(&ours, "n_events") > 0.0
    );
}

#[test]
fn ns3_gives_the_golden_traces_that_have_no_ties() {
    for case in ["line", "mixed", "drops"].into_iter().filter(|_| is_ready("ns3")) {
        let (folder, model) = with_case(case);
        folder.run(&format!("{model} --backend ns3 --trace out.csv"));
        assert_eq!(folder.read("out.csv"), folder.read("trace.csv"), "{case}");
    }
}

#[test]
fn both_simulators_count_the_barnes_model_as_we_do() {
    for backend in
        ["ns3", "ns3 -o scheduler=heap", "ns2"].into_iter().filter(|name| is_ready(&name[..3]))
    {
        assert_same_counts(&Folder::new(), "watts-strogatz -p n=40 -p duration=50ms", backend);
        // The queues grow to hundreds of packets, and the flows take several paths to one host.
        let crowded = "fat-tree -p workload=random-pairs -p start=0s -p interval=50ns -p stagger=7ps -p duration=40us";
        assert_same_counts(
            &Folder::new(),
            &format!("{crowded} -p buffer=200kB -p delay=uniform(2us,4us)"),
            backend,
        );
    }
}

#[test]
fn ns2_delivers_the_same_packets_within_a_microsecond() {
    for model in ["tiers -p stagger=1.3ms", "grid -p stagger=3us -p duration=15ms"]
        .into_iter()
        .filter(|_| is_ready("ns2"))
    {
        let folder = Folder::new();
        assert_same_counts(&folder, &format!("{model} --trace t.csv"), "ns2");
        let theirs = folder.arrivals("t.csv");
        folder.run(&format!("{model} --trace t.csv"));
        assert_lag(&theirs, &folder.arrivals("t.csv"), -1e6..=1e6);
    }
}

#[test]
fn tcp_takes_as_long_as_that_of_ns3() {
    let folder = Folder::new();
    for transport in ["newreno", "dctcp"].into_iter().filter(|_| is_ready("ns3")) {
        let compare = |model: &str, share| {
            let run = |backend| {
                folder.run(&format!("{model} -p transport={transport} --backend {backend}"))
            };
            let ours = run("sequential");
            let theirs = run("ns3");
            assert_near(number(&ours, "fct_mean_s"), number(&theirs, "fct_mean_s"), share);
            assert!(
                ours["flows_started"] == theirs["flows_started"] && theirs["rtt_mean_s"].is_null()
            );
        };
        for bytes in [1, 20_000, 100_000, 1_000_000] {
            folder.write("one.csv", &format!("start,source,destination,bytes\n1us,0,15,{bytes}"));
            compare("fat-tree -p flow_file=one.csv -p duration=2ms", 0.02);
        }
        compare("dumbbell -p duration=20ms", 0.1);
        compare("fat-tree -p sizes=grpc -p duration=60us", 0.1);
    }
}

#[test]
fn the_example_engine_gives_the_golden_counts() {
    for case in ["drops", "ties", "rounding"].into_iter().filter(|_| has("python3")) {
        let (folder, model) = with_case(case);
        folder.script("engine", &format!("exec python3 '{ENGINE}' \"$SIMBENCH_SCENARIO\""));
        assert_same_counts(&folder, &model, "command -o command=./engine");
    }
}

#[test]
fn a_sweep_holds_a_simulator_against_itself_and_says_how_far_it_is_off() {
    let rest = r#"backends = ["command"]
        workers = [4]
        repeats = 1
        params = { side = 2, duration = "1ms", delay = "1us" }
        options.command.command = "./engine {workers} '$(a b)'""#;
    let folder = Folder::with(&[("in/e.toml", &experiment("grid", rest))]);
    // 2 rows send 20 packets over one link: 80 events.
    let engine = r#"[ "$2" = '$(a b)' ] && echo "{\"wall_s\": $((8 / $1)), \"n_events\": 80, \"l_cp\": 22}""#;
    folder.script("in/engine", engine);
    assert_says(
        &folder.expect(0, "sweep in/e.toml").0,
        &["n_events equal (±1%), l_cp +4.76% (±10%)"],
    );
    let rows = folder.csv("results/x/summary.csv");
    assert_eq!(
        ["speedup", "serial_wall_s", "drops", "peak_rss_bytes"].map(|key| &rows[2][key]),
        ["4", "8", "", ""]
    );
    assert_near(cell(&rows[2], "pi"), 4.0 * 22.0 / 80.0, 1e-9);
    assert_near(cell(&rows[2], "time_vs_sequential"), 2.0 / cell(&rows[0], "wall_s"), 1e-9);

    for (script, cause) in [
        (&*engine.replace("80", "100"), "n_events is 100, but sequential gave 80"),
        (r#"echo '{"wall_s": 1, "digest": "0"}'"#, "digest is 0"),
        (
            &*engine.replace("22", r#"22, \"drops\": 999999"#),
            "drops is 999999, but sequential gave 0",
        ),
        ("echo 'wall: 3'", r#"{"wall_s": 0.25, "sends""#),
        (r#"echo '{"wall_s": 1, "digest": 7}'"#, "16 hex digits"),
        (r#"echo '{"wall_s": "fast"}'"#, "`wall_s` cannot be"),
        ("echo 'no licence' >&2; exit 3", "no licence"),
    ] {
        folder.script("in/engine", script);
        assert_says(&folder.expect(1, "sweep in/e.toml").1, &[cause]);
    }
}

#[test]
fn a_row_that_is_compared_with_nothing_is_marked() {
    let rest = r#"backends = ["command"]
        workers = [1, 2]
        repeats = 1
        params = { side = 2, duration = "1ms", delay = "1us" }
        options.command.command = ["./mute", "./counts"]"#;
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    folder.script("mute", r#"echo '{"wall_s": 1}'"#);
    folder.script("counts", r#"echo '{"wall_s": 1, "sends": 40}'"#);
    assert_says(
        &folder.expect(0, "sweep e.toml").0,
        &["unchecked: its answer was compared with nothing"],
    );
    for file in ["runs", "summary"] {
        let checked = folder.column(&format!("results/x/{file}.csv"), "checked");
        assert_eq!(checked, ["digest", "nothing", "nothing", "counts", "counts"]);
    }
    assert_says(&folder.read("plots/x/speedup-vs-workers.svg"), &["unchecked"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_time_out_ends_the_outside_program_too() {
    let rest = "backends = \"command\"\nrepeats = 1\ntimeout = \"3s\"\nparams.duration = \"1us\"\noptions.command.command = \"./engine\"";
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    folder.script("engine", "echo waiting for rank 3; echo $$ > pid; exec sleep 1000");
    // On a slow machine, the time may be up before the engine has started.
    for _ in 0..10 {
        folder.expect(1, "sweep e.toml --fresh");
        if folder.path("pid").exists() {
            break;
        }
    }
    assert_eq!(folder.column("results/x/runs.csv", "status")[1], "timeout");
    assert_says(&folder.column("results/x/runs.csv", "error")[1], &["waiting for rank 3"]);
    let state = std::fs::read_to_string(format!("/proc/{}/stat", folder.read("pid").trim()));
    assert!(state.ok().is_none_or(|state| state.contains(") Z")));
}

#[test]
fn what_is_missing_is_skipped_and_what_cannot_run_is_refused() {
    let text = experiment("tiers", "backends = [\"ns2\", \"ns3\", \"fpga\"]\nrepeats = 1");
    let folder =
        Folder::with(&[("e.toml", &text), ("tcp.toml", &text.replace("tiers", "fat-tree"))]);
    let said = expect(0, folder.command("sweep e.toml").env("PATH", "")).1;
    assert_says(&said, &["apt-get install ns2", "libns3-dev", "apt-get install verilator"]);
    assert_eq!(
        folder.column("results/x/runs.csv", "status"),
        ["ok", "skipped", "skipped", "skipped"]
    );
    assert_says(
        &expect(0, folder.command("list backends").env("PATH", "")).0,
        &["not ready", "ns is not installed"],
    );
    assert_says(&folder.expect(2, "sweep tcp.toml").1, &["ns2 cannot run `flows`"]);
    assert_says(
        &folder.expect(2, "run grid --backend ns3 -o prefix=nowhere").1,
        &["nowhere has no ns-3"],
    );
    assert_says(
        &folder.expect(2, "run grid --backend command -o command=./none").1,
        &["no program `./none`"],
    );
    assert_says(
        &folder.expect(2, "run reconfigurable --backend command -o command=true").1,
        &["links change"],
    );
}
