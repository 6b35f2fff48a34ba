//! The C kit, the specification of the digest, and the tutorial.

use simbench_kernel::{Exponential, Stream, hash};

use crate::manual::{checkout, shell};
use crate::support::*;

fn page(name: &str) -> String {
    std::fs::read_to_string(checkout().join("docs").join(name)).unwrap()
}

fn blocks(page: &str, language: &str) -> Vec<String> {
    let first_line = format!("{language}\n");
    page.split("```").filter_map(|part| part.strip_prefix(&first_line)).map(Into::into).collect()
}

/// The vectors were computed from the specification, in Python.
#[test]
fn the_test_vectors_hold() {
    let folder = Folder::with(&[
        ("t.csv", "a,b\n0,1\n"),
        ("p.csv", "time,source,destination,bytes\n1us,0,1,625\n"),
    ]);
    let digest = |duration| {
        let run = folder.run(&format!(
            "file -p path=t.csv -p workload=replay -p packets=p.csv -p duration={duration}"
        ));
        format!("`{}`", run["digest"].as_str().unwrap())
    };
    let run = folder.run("file -p path=t.csv -p duration=30ms --trace trace.csv");
    let trace = folder.csv("trace.csv");
    let times: Vec<_> =
        trace.iter().filter(|row| row["node"] == "0").take(3).map(|row| &*row["time_ps"]).collect();
    let mut bits = Stream::new(1, "neighbour", 0);
    let mut reals = Stream::new(1, "neighbour", 0);
    let mut variate = || Exponential::standard().sample(&mut reals);
    let vectors = [
        format!("`{:016x}`", hash([1, 2])),
        format!("`{:016x}`, `{:016x}`", bits.bits(), bits.bits()),
        format!("{:.12}, {:.12}", variate(), variate()),
        digest("1ns"),
        digest("2us"),
        times.join(", "),
        format!(
            "{} sends, {} receives, `l_cp` {}, digest `{}`",
            run["sends"],
            run["receives"],
            run["l_cp"],
            run["digest"].as_str().unwrap()
        ),
    ];
    assert_says(&page("digest.md"), &vectors.each_ref().map(String::as_str));
}

#[test]
fn the_tutorial_leads_to_a_figure() {
    if !has("mpicc") {
        return;
    }
    let folder = Folder::new();
    let page = page("own-simulator.md");
    folder.write("mine.c", &blocks(&page, "c")[0]);
    let printed: Vec<_> =
        blocks(&page, "sh").concat().lines().map(|line| shell(&folder, line)).collect();
    assert_eq!(printed.iter().filter(|text| text.contains(" conforms")).count(), 3);
    assert_says(&folder.read("plots/engine/pi-vs-workers.svg"), &["mine"]);
    assert!(folder.column("results/engine/summary.csv", "checked").iter().all(|by| by == "digest"));
    assert_says(&folder.expect(2, "init --engine").1, &["simbench.h exists already"]);
}

#[test]
fn an_engine_that_orders_its_events_by_doubles_does_not_conform() {
    let by_doubles = "((double)queue[at].time == (double)queue[first].time && queue[at].time > 1ull << 53 \
                      ? queue[at].link < queue[first].link : sb_before(&queue[at], &queue[first]))";
    let engine = &blocks(&page("own-simulator.md"), "c")[0];
    let engine = engine.replace("sb_before(&queue[at], &queue[first])", by_doubles);
    let folder = Folder::with(&[("mine.c", &engine)]);
    shell(&folder, "simbench init --engine && cc -o mine mine.c");
    let (printed, said) = folder.expect(1, "conform --backend first -o program=mine");
    assert!(!printed.contains("ok       long times"));
    assert_says(&(printed + &said), &["2^53"]);
}

#[test]
fn drawn_traffic_is_exact_under_any_optimisation() {
    if !has("mpicc") {
        return;
    }
    let folder = Folder::new();
    folder.expect(0, "init --engine");
    shell(&folder, "mpicc -O3 -march=native -ffp-contract=fast -o engine engine.c");
    folder.script("ranks", "exec mpirun -n \"$SIMBENCH_WORKERS\" ./engine \"$SIMBENCH_SCENARIO\"");
    let engine = "--backend command -o command=./ranks -o traffic=drawn -o keep=kept";
    for (model, workers) in [
        (
            "watts-strogatz -p n=200 -p duration=200ms -p u=uniform(0%,60%) -p delay=uniform(1ms,9ms)",
            2,
        ),
        // Gaps of hours show the last bits of a variate.
        ("watts-strogatz -p n=50 -p u=1e-9 -p duration=10000000s", 1),
        (
            "watts-strogatz -p n=30 -p gaps=constant -p u=1 -p buffer=5kB -p delay=0s -p duration=2ms",
            3,
        ),
        ("grid -p side=4 -p duration=20ms -p work=10", 2),
        ("tiers", 2),
        ("complete -p n=40 -p duration=1ms -p hot_spots=3 -p work=3 -p heavy_nodes=2", 2),
        (
            "torus -p side=3 -p workload=phold -p hold=2ps -p population=3 -p delay=0s -p buffer=64 -p duration=20us",
            1,
        ),
    ] {
        let ours = folder.run(model);
        let theirs = folder.run(&format!("{model} {engine} --workers {workers}"));
        let answer = ["digest", "n_events", "l_cp", "drops", "delivered", "holds"];
        assert_eq!(answer.map(|key| &theirs[key]), answer.map(|key| &ours[key]), "{model}");
        assert!(!folder.path("kept/packets.csv").exists());
    }
    assert_says(
        &folder.expect(2, &format!("run watts-strogatz -p gaps=pareto {engine}")).1,
        &["traffic = \"file\""],
    );
    let long = "backends = \"command\"\nparams.duration = \"100s\"\noptions.command = { command = \"./ranks\", traffic = \"drawn\" }";
    folder.write("long.toml", &experiment("watts-strogatz", long));
    folder.expect(0, "sweep long.toml --dry-run");
    folder.write("long.toml", &folder.read("long.toml").replace("drawn", "file"));
    assert_says(&folder.expect(2, "sweep long.toml --dry-run").1, &["the limit is"]);
}

#[test]
fn the_optimistic_example_rolls_back_and_is_exact() {
    let folder = Folder::new();
    folder.expect(0, "init --engine");
    shell(
        &folder,
        "cc -O1 -fsanitize=address,undefined -fno-sanitize-recover -pthread -o optimistic optimistic.c",
    );
    // The kit leaves its scenario to the end of the process.
    folder.script("leaky", "ASAN_OPTIONS=detect_leaks=0 exec ./optimistic \"$1\"");
    let engine = "--backend optimistic -o program=leaky --engines experiments.toml --workers 3";
    for model in [
        "watts-strogatz -p n=40 -p u=1 -p buffer=3kB -p delay=uniform(0us,90us) -p duration=3ms",
        "grid -p side=5 -p interval=5us -p buffer=5kB -p delay=10us -p duration=2ms",
        "complete -p n=20 -p duration=300us -p hot_spots=3",
    ] {
        let theirs = folder.run(&format!("{model} {engine} --trace theirs.csv"));
        assert_eq!(theirs["digest"], folder.run(&format!("{model} --trace ours.csv"))["digest"]);
        assert!(folder.read("theirs.csv") == folder.read("ours.csv"), "{model}");
        assert!(number(&theirs, "rollbacks") > 10.0, "{theirs}");
    }
    let tcp = format!("run fat-tree -p duration=1ms {engine}");
    assert_says(&folder.expect(2, &tcp).1, &["declined", "the kit has no TCP"]);
}

#[test]
fn the_two_directions_of_a_link_share_no_cache_line() {
    let check = "#include \"simbench.h\"\nint main(void) { sb_link *link = sb_aligned_zeros(2, sizeof *link); \
                 return (uintptr_t)&link[1].from[0] % 64 + (uintptr_t)&link[1].from[1] % 64; }";
    let folder = Folder::with(&[("check.c", check)]);
    folder.expect(0, "init --engine");
    shell(&folder, "cc check.c && ./a.out");
}
