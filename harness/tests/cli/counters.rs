//! Instructions and cache misses, and the timeline.

use crate::support::*;

#[test]
fn only_the_event_loop_is_counted() {
    if !has("valgrind") {
        return;
    }
    let folder = Folder::new();
    let counted = |rest: &str| folder.run(&format!("grid -p side=3 --counters {rest}"));
    let short = counted("-p duration=20ms");
    let long = counted("-p duration=40ms");
    let heavy = counted("-p duration=20ms -p work=20000");
    let each = |run: &serde_json::Value| number(run, "instructions") / number(run, "n_events");
    assert_near(each(&long), each(&short), 0.15);
    // A unit of work is one instruction, and its loop adds less than as much again.
    assert!((20_000.0..40_000.0).contains(&(each(&heavy) - each(&short))), "{heavy}");
    assert!(number(&short, "cache_misses") > 0.0);
    for backend in
        ["static-lp", "mpi"].into_iter().filter(|&name| name != "mpi" || cfg!(feature = "mpi"))
    {
        let ranks =
            counted(&format!("-p duration=20ms -p work=20000 --backend {backend} --workers 2"));
        assert!(each(&ranks) > each(&heavy), "{ranks}");
    }
}

#[test]
fn one_repeat_finds_two_percent_more_instructions() {
    if !has("valgrind") {
        return;
    }
    let folder = Folder::with(&[(
        "e.toml",
        &experiment("grid", "counters = true\nrepeats = 1\nparams.duration = '10ms'"),
    )]);
    folder.expect(0, "sweep e.toml --out a");
    for file in ["runs.csv", "meta.json"] {
        folder.write(&format!("b/results/x/{file}"), &folder.read(&format!("a/results/x/{file}")));
    }
    let add_instructions = |share: f64| {
        folder.edit("b/results/x/runs.csv", |row| {
            let more = (cell(row, "instructions") * (1.0 + share)).round();
            row.insert("instructions".into(), more.to_string()).is_some()
        });
    };
    add_instructions(0.005);
    assert_says(
        &folder.expect(0, "gate a b --check instructions").0,
        &["2 ok", "+1.0% in instructions"],
    );
    add_instructions(0.015);
    assert_says(&folder.expect(1, "gate a b --check instructions").0, &["2 tripped"]);
    folder.edit("b/results/x/runs.csv", |row| {
        row.insert("instructions".into(), String::new()).is_some()
    });
    assert_says(&folder.expect(1, "gate a b --check instructions").0, &["counters = true"]);
}

#[test]
fn a_timeline_has_each_workers_time_end_to_end() {
    check_timelines(&[engines(), vec!["sequential"]].concat(), "");
}

#[test]
fn a_virtual_timeline_ends_with_the_run() {
    check_timelines(&engines(), "--virtual counted");
}

fn check_timelines(engines: &[&str], clock: &str) {
    let folder = Folder::new();
    let model = "watts-strogatz -p n=100 -p delay=5ms";
    for engine in engines {
        let run = folder
            .run(&format!("{model} --workers 2 --timeline t.json {clock} --backend {engine}"));
        let timeline: serde_json::Value = serde_json::from_str(&folder.read("t.json")).unwrap();
        let mut ends = vec![0.0; number(&run, "workers") as usize];
        let mut processing = 0.0;
        for span in
            timeline["traceEvents"].as_array().unwrap().iter().filter(|event| event["ph"] == "X")
        {
            let end = &mut ends[number(span, "tid") as usize - 1];
            assert!((number(span, "ts") - *end).abs() < 1e-3, "{engine}: {span}");
            *end += number(span, "dur");
            processing +=
                if span["name"] == "processing" { number(span, "dur") / 1e6 } else { 0.0 };
        }
        assert!(ends.iter().all(|&end| end > 0.0), "{engine}: {ends:?}");
        // On real cores, a thread can be held up between two readings of the clock.
        if !clock.is_empty() {
            let wall_us = 1e6 * number(&run, "wall_s");
            assert!(ends.iter().all(|&end| end <= 1.001 * wall_us), "{engine}: {ends:?} {run}");
        }
        let threads = number(&run, "total_threads") / number(&run, "workers");
        assert_near(
            processing * threads,
            run["p_s"].as_f64().unwrap_or(number(&run, "wall_s")),
            0.01,
        );
    }
}
