use std::collections::HashMap;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

pub const SIMBENCH: &str = env!("CARGO_BIN_EXE_simbench");

/// Every parallel backend, with each option at each of its values at least once.
pub fn engines() -> Vec<&'static str> {
    let mut engines = vec![
        "threaded-lp",
        "threaded-lp -o partition=median -o schedule=events -o period=1",
        "threaded-lp -o lps=3 -o schedule=none",
        "threaded-lp -o partition=single",
        "run-ahead",
        "static-lp -o engine=run-ahead",
        "static-lp -o engine=run-ahead -o sync=null-message -o partition=block",
        "time-warp",
        "time-warp -o optimism=1000s",
        "elp",
        "elp -o search=head -o adaptive=false",
        "elp -o search=window -o adaptive=false",
        "static-lp",
        "static-lp -o partition=block -o threads=2 -o agreement=all-gather",
        "static-lp -o sync=null-message -o partition=block",
        "static-lp -o sync=null-message -o lookahead=link -o null_fraction=1 -o threads=1",
    ];
    if cfg!(feature = "mpi") {
        engines.extend([
            "mpi -o threads=2 -o agreement=all-gather",
            "mpi -o engine=run-ahead",
            "mpi -o sync=null-message -o partition=block -o lookahead=link -o null_fraction=0.9",
        ]);
    }
    engines
}

pub type Record = HashMap<String, String>;
pub type Arrivals = HashMap<[String; 2], Vec<f64>>;

/// An empty folder to run simbench in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self::new();
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn csv(&self, name: &str) -> Vec<Record> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    pub fn script(&self, name: &str, body: &str) {
        use std::os::unix::fs::PermissionsExt;
        self.write(name, &format!("#!/bin/sh\n{body}\n"));
        std::fs::set_permissions(self.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// The times of a trace's receives, by node and link.
    pub fn arrivals(&self, name: &str) -> Arrivals {
        let mut arrivals = Arrivals::new();
        for row in self.csv(name).iter().filter(|row| row["kind"] == "receive") {
            arrivals
                .entry([&row["node"], &row["link"]].map(String::clone))
                .or_default()
                .push(cell(row, "time_ps"));
        }
        arrivals
    }

    pub fn column(&self, name: &str, column: &str) -> Vec<String> {
        self.csv(name).iter().map(|row| row[column].clone()).collect()
    }

    /// Changes a CSV file row by row. A row stays if `change` returns true.
    pub fn edit(&self, name: &str, mut change: impl FnMut(&mut Record) -> bool) {
        let header = csv::Reader::from_path(self.path(name)).unwrap().headers().unwrap().clone();
        let mut rows = self.csv(name);
        rows.retain_mut(|row| change(row));
        let mut writer = csv::Writer::from_path(self.path(name)).unwrap();
        writer.write_record(&header).unwrap();
        for row in &rows {
            writer.write_record(header.iter().map(|name| &row[name])).unwrap();
        }
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(SIMBENCH);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        // Two mpiruns that share a temporary folder can remove each other's files.
        command.env("TMPDIR", self.0.path());
        // Open MPI otherwise spends half of a short run looking for network cards.
        command.env("OMPI_MCA_pml", "ob1");
        command.env("SIMBENCH_CACHE", concat!(env!("CARGO_TARGET_TMPDIR"), "/cache"));
        command
    }

    /// Checks the exit status, and returns standard output and standard error.
    pub fn expect(&self, status: i32, arguments: &str) -> (String, String) {
        expect(status, &mut self.command(arguments))
    }

    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.expect(0, &format!("{arguments} --json")).0).unwrap()
    }

    pub fn run(&self, arguments: &str) -> Value {
        self.json(&format!("run {arguments}"))
    }

    /// Runs `model` on `sequential` and on every engine, and returns what they agree on.
    pub fn all_agree(&self, model: &str, workers: &[usize]) -> Value {
        self.agree(&engines(), model, workers)
    }

    pub fn agree(&self, engines: &[&str], model: &str, workers: &[usize]) -> Value {
        let expected = self.run(model);
        for engine in engines {
            for workers in workers {
                let arguments = format!("{model} --workers {workers} --backend {engine}");
                assert_eq!(answer(&self.run(&arguments)), answer(&expected), "{arguments}");
            }
        }
        expected
    }
}

pub fn expect(status: i32, command: &mut Command) -> (String, String) {
    let Output { status: ended, stdout, stderr } = command.output().unwrap();
    let stdout = String::from_utf8(stdout).unwrap();
    let stderr = String::from_utf8(stderr).unwrap();
    assert_eq!(ended.code(), Some(status), "{command:?}\n{stdout}{stderr}");
    (stdout, stderr)
}

/// The results that are the same on every backend.
pub fn answer(run: &Value) -> Vec<&Value> {
    let keys = "digest n_events l_cp sends receives drops delivered unroutable flows_started \
        flows_finished fct_mean_s fct_median_s fct_p99_s rtt_mean_s offered_bps throughput_bps \
        flow_throughput_bps queue_delay_s jain delivered_bytes retransmits marks \
        holds collectives_finished collective_mean_s";
    keys.split(' ').map(|key| &run[key]).collect()
}

pub fn number(run: &Value, key: &str) -> f64 {
    run[key].as_f64().unwrap_or_else(|| panic!("no {key} in {run}"))
}

pub fn cell(record: &Record, column: &str) -> f64 {
    record[column].parse().unwrap_or_else(|_| panic!("no {column} in {record:?}"))
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, share: f64) {
    assert!((actual / expected - 1.0).abs() <= share, "{actual} is not near {expected}");
}

/// A space may have become a line break. Where a line wraps depends on the measured numbers in it.
#[track_caller]
pub fn assert_says(text: &str, parts: &[&str]) {
    let unwrapped = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in parts {
        assert!(text.contains(part) || unwrapped.contains(part), "no `{part}` in:\n{text}");
    }
}

/// A ring as CSV, with these delays.
pub fn ring(delays: &[&str]) -> String {
    let row = |(a, delay)| format!("{a},{},1Gbps,{delay}\n", (a + 1) % delays.len());
    delays.iter().enumerate().map(row).fold("a,b,bandwidth,delay\n".into(), |all, row| all + &row)
}

/// Says that a test was skipped, past the capture of the test runner.
pub fn skip(reason: &str) {
    use std::io::Write;
    _ = writeln!(std::io::stderr(), "skipped: {reason}");
}

/// An experiment called `x`.
pub fn experiment(model: &str, rest: &str) -> String {
    format!("[[experiment]]\nname = \"x\"\nmodel = \"{model}\"\n{rest}\n")
}

/// The texts of a figure.
pub fn labels(svg: &str) -> Vec<&str> {
    let drawn = svg.rsplit("</style>").next().unwrap();
    assert!(!drawn.contains("NaN") && !drawn.contains("inf"));
    svg.split("<text").skip(1).map(|text| text.split(['>', '<']).nth(1).unwrap().trim()).collect()
}

/// Whether an outside program is there. Only outside CI may it be missing.
pub fn has(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let found = std::env::split_paths(&path).any(|folder| folder.join(program).is_file());
    if !found {
        assert!(std::env::var_os("CI").is_none(), "{program} is not installed");
        skip(&format!("{program} is not installed"));
    }
    found
}

/// Whether a backend can run here. Only outside CI may it not.
pub fn is_ready(backend: &str) -> bool {
    let entry = Folder::new().json(&format!("list {backend}"));
    if let Some(reason) = entry["reason"].as_str() {
        assert!(std::env::var_os("CI").is_none(), "{reason}");
        skip(reason);
    }
    entry["ready"] == true
}

/// Checks that the same packets arrive, each later than expected by so many picoseconds.
#[track_caller]
pub fn assert_lag(actual: &Arrivals, expected: &Arrivals, lag: std::ops::RangeInclusive<f64>) {
    assert!(!expected.is_empty() && actual.len() == expected.len());
    for (place, times) in expected {
        assert_eq!(actual[place].len(), times.len(), "{place:?}");
        let stray = actual[place]
            .iter()
            .zip(times)
            .find(|(actual, time)| !lag.contains(&(*actual - *time)));
        assert_eq!(stray, None, "{place:?}");
    }
}
