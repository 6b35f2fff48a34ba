//! Bad input gets an error that names the place and the cause, before anything runs.

use crate::support::*;

const SOUND: &str = "[[experiment]]\nname = \"first\"\nmodel = \"grid\"\n\n";
const HEAD: &str = "[[experiment]]\nname = \"second\"\nmodel = \"watts-strogatz\"\n";

/// What a sweep says of a file whose second experiment, from line 5, is `text`.
fn refusal(text: &str) -> String {
    let folder = Folder::with(&[("e.toml", &format!("{SOUND}{text}"))]);
    let (printed, said) = folder.expect(2, "sweep e.toml");
    assert!(printed.is_empty() && !folder.path("results").exists());
    said
}

#[test]
fn a_key_whose_value_is_refused_is_not_also_missed() {
    let said = refusal("[[experiment]]\nname = \"second\"\nmodel = [\"grid\"]\n");
    assert!(said.contains("e.toml:7:9") && !said.contains("has no `model`"), "{said}");
}

#[test]
fn a_mistake_in_an_experiment_names_its_line() {
    for (lines, expected) in [
        ("[experiment.params]\ndelay = 20", ["e.toml:9:9", "needs a unit", "\"20ms\""]),
        ("[experiment.params]\ndelay = 20ms", ["e.toml:9:", "not TOML", "needs quotes"]),
        ("[experiment.params]\ndealy = \"1ms\"", ["e.toml:9:1", "unknown", "mean `delay`"]),
        ("[experiment.params]\nu = [0.1,\n 1.5]", ["e.toml:10:2", "out of range", "0 to 1"]),
        ("[experiment.params]\nduration = \"1e30s\"", ["e.toml:9:12", "out of range", "213 days"]),
        ("[experiment.params]\nk = [4, 5]", ["e.toml:9:9", "even", "5"]),
        (
            "[experiment.params]\nu = 0.1\nutilization = 0.2",
            ["e.toml:10:1", "twice", "utilization"],
        ),
        ("[experiment.params]\ninterval = \"1ms\"", ["e.toml:9:1", "unknown", "cbr-rows"]),
        ("[experiment.params]\nworkload = \"replay\"", ["e.toml:", "`packets`", "must be given"]),
        ("[experiment.params]\nworkload = \"cbr-rows\"", ["e.toml:", "cbr-rows", "with rows"]),
        ("[experiment.params]\nn = []", ["e.toml:9:5", "empty", "nothing would run"]),
        ("backends = [\"threaded\"]", ["e.toml:8:13", "unknown backend", "mean `threaded-lp`"]),
        ("worker = 2", ["e.toml:8:1", "unknown key", "mean `workers`"]),
        ("workers = [1, 0]", ["e.toml:8:15", "`workers`", "out of range"]),
        (
            "[experiment.options.threaded-lp]\nschedule = \"tme\"",
            ["e.toml:9:12", "tme", "mean `time`"],
        ),
        ("params.workers = 2", ["e.toml:8:8", "unknown", "directly under [[experiment]]"]),
        (
            "backends = \"mpi\"\noptions.mpi.hostfile = \"gone\"",
            ["e.toml:9:24", "no such file", "gone"],
        ),
        ("repeats = [1, 2]", ["e.toml:8:11", "expected one", "number"]),
        ("forecast = [8, 64]", ["e.toml:8:12", "expected a table", "forecast = { workers"]),
        ("figure = [{ y = 'pi' }, 3]", ["e.toml:8:25", "expected a table", "experiment.figure"]),
        ("figure = [{ y = 'pi', titel = '' }]", ["e.toml:8:23", "unknown key", "mean `title`"]),
        ("figure = [{ y = 'pi', quoted = ['a', 1, 2] }]", ["e.toml:8:32", "a table", "label ="]),
        ("options.elp = 3", ["e.toml:8:15", "expected a table", "experiment.options."]),
        ("workers = { from = 1, too = 2 }", ["e.toml:8:23", "unknown key", "mean `to`"]),
        ("workers = { per_worker = 2 }", ["e.toml:8:26", "only a model's", "per_worker"]),
        ("params.n = { per_worker = 9, to = 2 }", ["e.toml:8:35", "only `power`", "per_worker"]),
        ("[[defaults]]", ["e.toml:8:1", "expected a table", "[defaults]"]),
        ("repeats = 1000000", ["e.toml:6:", "2000000 runs", "limit"]),
    ] {
        assert_says(&refusal(&format!("{HEAD}{lines}\n")), &expected);
    }
}

#[test]
fn several_mistakes_are_reported_together() {
    let said = refusal(&format!("{HEAD}workers = 0\n[experiment.params]\ndelay = 1\nB = 2\n"));
    assert_eq!(said.matches("error:").count(), 3);

    // A mistake in the defaults is one, however many experiments inherit it.
    let own = "seed = 1\nabout = []\nworkers = 0\nfigure = [{ y = 'pi', z = 1 }]";
    let said = refusal(&format!("{HEAD}{own}\n[defaults]\nrepeat = 2\n"));
    assert_says(
        &said,
        &["e.toml:8:1", "e.toml:9:9", "e.toml:10:11", "e.toml:11:23", "e.toml:13:1"],
    );
    assert_eq!(said.matches("error:").count(), 5);
}

#[test]
fn an_experiment_has_a_folder_of_its_own_inside_the_output() {
    for (name, cause) in [("../up", "folder"), ("a/b", "folder"), ("", "folder"), ("First", "two")]
    {
        assert_says(&refusal(&HEAD.replace("second", name)), &["e.toml:6:8", cause]);
    }
}

#[test]
fn a_missing_file_is_found_before_the_first_run() {
    let text = HEAD.replace("watts-strogatz", "file") + "params.path = \"gone.csv\"\n";
    assert_says(&refusal(&text), &["e.toml:8:15", "cannot read gone.csv"]);
}

#[test]
fn a_mistake_on_the_command_line_has_status_2() {
    for (arguments, expected) in [
        ("run wats-strogatz", "mean `watts-strogatz`"),
        ("run grid --backend sequentail", "mean `sequential`"),
        ("run grid -p side", "KEY=VALUE"),
        ("run grid -p side=ten", "cannot be `ten`"),
        ("run grid -o lps=2", "unknown sequential option"),
        ("run grid --workers 0", "out of range"),
        ("run grid --rounds r.csv", "does not work in rounds"),
        ("run grid --trace no/such/folder.csv", "cannot write"),
        ("run grid --backend threaded-lp --trace x.csv --rounds ./x.csv", "another output"),
        ("topology file -p path=x.csv --export x.csv", "also an input"),
        ("run grid --flows x.csv", "no flows"),
        ("run fat-tree -p k=3", "must be even"),
        ("run fat-tree -p victim=20", "must be a host"),
        ("run fat-tree -p sizes=websearch", "web-search or grpc"),
        ("run bcube -p levels=31", "2^32"),
        ("run watts-strogatz -p n=4", "below `n`"),
        ("run watts-strogatz -p n=4e9 -p k=2", "this machine has"),
        ("topology grid --export x.png", ".csv"),
        ("list gird", "mean `grid`"),
        ("sweep none.toml", "simbench init"),
    ] {
        assert_says(&Folder::new().expect(2, arguments).1, &[expected]);
    }
}

#[test]
fn a_packet_for_an_unknown_node_names_its_row() {
    let packets = "time,source,destination,bytes\n0s,Paris,Rome,1\n0s,Paris,Roma,1\n";
    let folder = Folder::with(&[("net.txt", "Paris Rome\n"), ("p.csv", packets)]);
    let (_, said) =
        folder.expect(2, "run file -p path=net.txt -p workload=replay -p packets=p.csv");
    assert_says(&said, &["p.csv:3:", "unknown node `Roma`", "mean `Rome`"]);
}
