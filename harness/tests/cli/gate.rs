use crate::support::*;

const NEW: &str = "new/results/x/runs.csv";

/// Two equal sets of results, `old` and `new`, whose times come from `clock(repeat)`.
fn two_sets(rest: &str, clock: fn(f64) -> f64) -> Folder {
    let text = experiment("grid", &format!("params.duration = \"2ms\"\n{rest}"));
    let folder = Folder::with(&[("e.toml", &text)]);
    folder.expect(0, "sweep e.toml --out old");
    folder.edit("old/results/x/runs.csv", |row| {
        set(row, "peak_rss_bytes", 20_000_000) && set(row, "wall_s", clock(cell(row, "repeat")))
    });
    reset(&folder);
    folder
}

fn reset(folder: &Folder) {
    for file in ["runs.csv", "meta.json"] {
        folder.write(
            &format!("new/results/x/{file}"),
            &folder.read(&format!("old/results/x/{file}")),
        );
    }
}

fn set(row: &mut Record, column: &str, value: impl ToString) -> bool {
    row.insert(column.into(), value.to_string()).is_some()
}

fn scale(folder: &Folder, column: &str, factor: f64) {
    folder.edit(NEW, |row| {
        row["backend"] == "sequential" || set(row, column, cell(row, column) * factor)
    });
}

#[test]
fn it_trips_on_real_growth_past_the_threshold() {
    let folder = two_sets("repeats = 6", |repeat| 1.0 + repeat / 200.0);
    assert_says(
        &folder.expect(0, "gate old new").0,
        &["Passed: 6 ok", "smallest slowdown that could have been found is +1"],
    );
    scale(&folder, "wall_s", 1.2);
    let printed = folder.expect(1, "gate old new --markdown g.md --junit g.xml").0;
    assert_says(&printed, &["TRIPPED", "threaded-lp workers=1", "+20.0%"]);
    assert_says(&folder.read("g.md"), &["**Tripped: 1 tripped", "| TRIPPED | x |"]);
    assert_says(&folder.read("g.xml"), &["tests=\"6\" failures=\"1\"", "<failure message="]);
    for passes in
        ["gate old new --threshold 25%", "gate new old", "gate old new --check answer,memory"]
    {
        folder.expect(0, passes);
    }
    reset(&folder);
    scale(&folder, "peak_rss_bytes", 3.0);
    assert_says(&folder.expect(1, "gate old new").0, &["memory"]);
    assert_says(&folder.expect(2, "gate old new --threshold 10").1, &["percent sign"]);
}

#[test]
fn it_says_when_it_cannot_tell() {
    let folder = two_sets("repeats = 3", |repeat| repeat);
    scale(&folder, "wall_s", 1.2);
    assert_says(&folder.expect(0, "gate old new").0, &["unsure", "too few repeats"]);
    folder.expect(1, "gate old new --strict");
    scale(&folder, "wall_s", 4.0);
    assert_says(&folder.expect(1, "gate old new").0, &["TRIPPED"]);
    folder.edit(NEW, |row| row["repeat"] == "1");
    assert_says(&folder.expect(1, "gate old new").0, &["too few repeats to tell: 1"]);
    folder.expect(0, "gate old new --check answer");
}

#[test]
fn it_trips_on_another_answer_and_on_what_is_missing_or_failed() {
    let folder = two_sets("", |_| 1.0);
    type Change = fn(&mut Record) -> bool;
    let changes: [(Change, _); 4] = [
        (|row| set(row, "digest", "00000000000000e1"), "digest changed"),
        (|row| row["backend"] == "sequential", "is missing"),
        (|row| row["repeat"] != "2" || set(row, "status", "timeout"), "timeout"),
        (|row| set(row, "status", "skipped"), "is now skipped"),
    ];
    for (change, expected) in changes {
        reset(&folder);
        folder.edit(NEW, change);
        assert_says(&folder.expect(1, "gate old new --check answer").0, &[expected]);
    }
    reset(&folder);
    let meta = "new/results/x/meta.json";
    folder.write(meta, &folder.read(meta).replace("\"cores\": ", "\"cores\": 10"));
    assert_says(&folder.expect(0, "gate old new").1, &["the machines differ", "cores"]);
    std::fs::rename(folder.path("new/results/x"), folder.path("new/results/y")).unwrap();
    assert_says(&folder.expect(1, "gate old new").0, &["the experiment is missing"]);
}

#[test]
fn expectations_hold_within_one_set_of_results() {
    let expect = r#"expect = [{ metric = "speedup", at_least = 1e-9, where = { backend = "threaded-lp" } }]"#;
    let folder = two_sets(expect, |_| 1.0);
    folder.expect(0, "gate old new --check expect");
    scale(&folder, "wall_s", 1e10);
    assert_says(
        &folder.expect(1, "gate old new --check expect").0,
        &["speedup at least 0.000000001"],
    );
    folder.write("e.toml", &folder.read("e.toml").replace("1e-9", "1e9"));
    assert_says(&folder.expect(1, "sweep e.toml --out old").1, &["expected speedup at least"]);
}

#[cfg(unix)]
#[test]
fn two_programs_take_turns_and_are_compared_in_pairs() {
    let text =
        experiment("grid", "backends = \"sequential\"\nrepeats = 4\nparams.duration = \"1ms\"");
    let folder = Folder::with(&[("e.toml", &text)]);
    // A mock clock: the machine gets ten times slower with each pair, and `new` takes 50% longer.
    for (name, time) in [("old", "1"), ("new", "1.5")] {
        let script = format!(
            "[ $1 = run ] && printf '{name} ' >> turns\nslower=$(( ($(cat turns | wc -w) - 1) / 2 ))\n\
             '{SIMBENCH}' \"$@\" | sed \"s/\\\"wall_s\\\":[^,]*/\\\"wall_s\\\":{time}e$slower/\"\n"
        );
        folder.script(name, &script);
    }
    assert_says(
        &folder.expect(1, "gate old new --paired e.toml --check answer,time --out p").0,
        &["+50.0% (+50.0% to +50.0%)"],
    );
    assert_eq!(folder.read("turns"), "new old old new new old old new ");
    assert_says(&folder.expect(1, "gate p/baseline p/current").0, &["TRIPPED"]);
    assert_says(
        &folder.expect(2, "gate p/baseline p/current --paired e.toml").1,
        &["not a simbench program"],
    );
}

#[test]
fn a_missing_configuration_is_shown_with_what_differs() {
    let folder = two_sets("", |_| 1.0);
    folder.edit(NEW, |row| set(row, "duration", "3ms"));
    assert_says(
        &folder.expect(1, "gate old new").0,
        &["missing; the nearest has duration=3ms in place of 2ms"],
    );
}

#[cfg(unix)]
#[test]
fn pairs_go_on_for_the_suspects_alone_until_they_are_settled() {
    let folder = Folder::with(&[("e.toml", &experiment("grid", "params.duration = '1ms'"))]);
    // A mock clock, on which the new `threaded-lp` is 5% or 35% slower, by turns.
    let noisy =
        "case $* in *threaded*) echo >> turns; time=1.$(( $(wc -l < turns) % 2 * 3 ))5;; esac";
    for (name, clock) in [("old", ""), ("new", noisy)] {
        folder.script(name, &format!("time=1\n{clock}\n'{SIMBENCH}' \"$@\" | sed \"s/\\\"wall_s\\\":[^,]*/\\\"wall_s\\\":$time/\""));
    }
    assert_says(
        &folder.expect(0, "gate old new --paired e.toml --check time --out p --budget 0s").0,
        &["unsure"],
    );
    assert_says(
        &folder.expect(1, "gate old new --paired e.toml --check answer,time --out p").0,
        &["1 tripped"],
    );
    let backends = folder.column("p/current/results/x/runs.csv", "backend");
    let count = |name| backends.iter().filter(|backend| *backend == name).count();
    assert!(count("sequential") == 3 && (6..40).contains(&count("threaded-lp")), "{backends:?}");
}
