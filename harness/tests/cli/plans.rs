//! A folder knows which plan it is of, and whether that was finished.

use crate::cases::cases;
use crate::support::*;

#[test]
fn rows_from_before_a_digest_was_given_are_not_called_correct() {
    let folder = cases();
    folder.expect(0, "sweep two.toml");
    folder.write("two.toml", &format!("{}digest = '0123456789abcdef'", folder.read("two.toml")));
    folder.expect(0, "report . --figures two.toml");
    assert!(!folder.path("results/scorecard.csv").exists());
    assert_says(&folder.expect(1, "sweep two.toml").1, &["the experiment's is 0123456789abcdef"]);
    assert_eq!(folder.column("results/scorecard.csv", "correct")[0], "NO");
}

#[test]
fn shards_of_different_plans_are_not_merged() {
    let folder = cases();
    folder.write("reordered.toml", &folder.read("one.toml").replace("[50, 60]", "[60, 50]"));
    folder.expect(0, "sweep one.toml --shard 1/2");
    for other in ["one.toml --preset large", "reordered.toml"] {
        folder.expect(0, &format!("sweep {other} --shard 2/2"));
        assert_says(&folder.expect(2, "merge .").1, &["of different plans"]);
    }
    folder.expect(0, "sweep one.toml --shard 2/2");
    folder.expect(0, "merge .");
    folder.expect(0, "gate . . --check answer");
}

#[test]
fn rows_that_the_last_sweep_did_not_make_do_not_pass() {
    let folder = cases();
    folder.write("both.toml", &(folder.read("one.toml") + &folder.read("two.toml")));
    for arguments in ["both.toml --out a", "both.toml --out b", "one.toml --out b"] {
        folder.expect(0, &format!("sweep {arguments}"));
    }
    let doubt = "it was not in the last sweep of b";
    assert_says(&folder.expect(1, "gate a b --check answer").0, &["two", doubt]);
    assert_says(&folder.expect(0, "compare a b --out c").1, &[doubt]);
    assert_says(&folder.read("c/results/report.html"), &["Take care with two", doubt]);
    assert_says(&folder.expect(0, "gate b a --check answer").1, &["warning", doubt]);
    folder.expect(0, "report b --bencher times.json");
    assert!(
        folder.read("times.json").contains("one:") && !folder.read("times.json").contains("two:")
    );
    folder.expect(0, "gate a b --check answer --only one");
    folder.expect(0, "sweep both.toml --out b");
    folder.expect(0, "gate a b --check answer");
}

#[test]
fn merging_does_not_make_such_rows_new() {
    let folder = cases();
    folder.write("both.toml", &(folder.read("one.toml") + &folder.read("two.toml")));
    folder.expect(0, "sweep both.toml --out whole");
    for file in ["both.toml", "one.toml"] {
        for shard in ["1/2", "2/2"] {
            folder.expect(0, &format!("sweep {file} --shard {shard} --out parts"));
        }
    }
    assert_says(&folder.expect(2, "report parts").1, &["simbench merge parts"]);
    assert_says(&folder.expect(0, "merge parts").1, &["two: it was not in the last sweep"]);
    assert_says(&folder.expect(1, "gate whole parts --check answer").0, &["not in the last sweep"]);
    folder.expect(0, "gate whole parts --check answer --only one");
}

#[test]
fn an_unfinished_sweep_is_named_and_does_not_pass() {
    let rest = "backends = 'command'\nrepeats = 3\nparams.duration = '1ms'\noptions.command.program = 'engine'";
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    // The engine's parent is one run, and that one's parent is the sweep.
    let interrupt = "[ -e interrupt ] && kill -TERM $(ps -o ppid= -p $PPID)";
    folder.script("engine", &format!("{interrupt}\necho '{{\"wall_s\": 1}}'"));
    folder.expect(0, "sweep e.toml --out whole");
    folder.write("interrupt", "");
    for arguments in [
        "sweep e.toml --out half".into(),
        format!("gate {SIMBENCH} {SIMBENCH} --paired e.toml --out pairs"),
    ] {
        assert!(!folder.command(&arguments).output().unwrap().status.success());
    }
    for sides in ["half whole", "whole half", "pairs/baseline pairs/current"] {
        assert_says(
            &folder.expect(1, &format!("gate {sides} --check answer")).0,
            &["is unfinished"],
        );
    }
    assert_says(&folder.expect(0, "report half").1, &["its sweep into half is unfinished"]);
    assert_says(&folder.read("half/results/report.html"), &["is unfinished"]);

    std::fs::remove_file(folder.path("interrupt")).unwrap();
    folder.expect(0, "sweep e.toml --out half");
    folder.expect(0, "gate whole half --check answer");
}

#[test]
fn completion_times_of_few_flows_come_with_a_warning() {
    let rest = "repeats = 1\nbackends = 'sequential'\nparams = { incast = '50%', duration = '1.5ms' }\n\
                table = [{ columns = ['incast', 'fct_mean_s'] }]";
    let folder = Folder::with(&[("e.toml", &experiment("fat-tree", rest))]);
    assert_says(&folder.expect(0, "sweep e.toml").1, &["flows finished, so the completion times"]);
    for table in ["summary", "table"] {
        assert_says(&folder.read(&format!("results/x/{table}.md")), &["did not finish"]);
    }
}

#[test]
fn forecasts_are_set_aside_like_runs() {
    let rest = "repeats = 1\nforecast.workers = [2]\nparams = { side = [2, 3], duration = '2ms' }";
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    let with_a_remark = |forecasts: String| forecasts.replace('\n', ",mine\n");

    folder.expect(0, "sweep e.toml --out whole");
    let edited = with_a_remark(folder.read("whole/results/x/forecast.csv"));
    folder.write("whole/results/x/forecast.csv", &edited);
    std::fs::remove_file(folder.path("whole/results/x/runs.csv")).unwrap();
    folder.expect(0, "sweep e.toml --out whole");
    assert_eq!(folder.read("whole/results/x/earlier/1/forecast.csv"), edited);

    for command in ["sweep e.toml --shard 1/2", "sweep e.toml --shard 2/2", "merge ."] {
        folder.expect(0, command);
    }
    let edited = with_a_remark(folder.read("results/x/forecast.csv"));
    folder.write("results/x/forecast.csv", &edited);
    folder.expect(0, "merge .");
    assert_eq!(folder.read("results/x/earlier/1/forecast.csv"), edited);
}
