//! Runs programs that print a JSON object, and reports ratios between them.

use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::Value;

const SIMBENCH: &str = env!("CARGO_BIN_EXE_simbench");
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

/// A name, a command line, and the threads that are kept busy beside it.
pub struct Program(String, Vec<String>, usize);

impl Program {
    pub fn beside_busy_threads(self, threads: usize) -> Self {
        Self(format!("{}, on a busy machine", self.0), self.1, threads)
    }

    fn output(&self) -> Vec<u8> {
        let is_over = AtomicBool::new(false);
        std::thread::scope(|scope| {
            for _ in 0..self.2 {
                scope.spawn(|| while !std::hint::black_box(&is_over).load(Ordering::Relaxed) {});
            }
            let printed =
                scope.spawn(|| output(Command::new(&self.1[0]).args(&self.1[1..]))).join();
            is_over.store(true, Ordering::Relaxed);
            printed.expect("a run that succeeds")
        })
    }
}

#[derive(Clone)]
pub struct Bench {
    groups: Vec<String>,
    passes: usize,
    prefix: &'static [&'static str],
}

impl Bench {
    pub fn from_command_line() -> Self {
        let mut bench = Self { groups: Vec::new(), passes: 7, prefix: &[] };
        let mut words = std::env::args().skip(1).filter(|word| word != "--bench");
        while let Some(word) = words.next() {
            match word.as_str() {
                "--passes" => {
                    bench.passes = words.next().and_then(|n| n.parse().ok()).expect("a count")
                }
                _ => bench.groups.push(word),
            }
        }
        bench
    }

    pub fn wants(&self, group: &str) -> bool {
        self.groups.is_empty() || self.groups.iter().any(|wanted| wanted == group)
    }

    pub fn on_one_core(&self) -> Self {
        Self { prefix: &["taskset", "--cpu-list", "0"], ..self.clone() }
    }

    /// For programs that take long.
    pub fn at_most(&self, passes: usize) -> Self {
        Self { passes: self.passes.min(passes), ..self.clone() }
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(Path::new(SCRATCH).join(name), text).expect("room");
    }

    /// The time of a whole simbench command.
    pub fn seconds(&self, arguments: &str) -> f64 {
        let start = std::time::Instant::now();
        let ended = Command::new(SIMBENCH).args(arguments.split(' ')).current_dir(SCRATCH).output();
        assert!(ended.is_ok_and(|output| output.status.success()), "{arguments} failed");
        start.elapsed().as_secs_f64()
    }

    /// The forecast for two workers.
    pub fn project(&self, model: &str, backend: &str) -> Program {
        let arguments = format!("project {model} --json --workers 2 --backend {backend}");
        Program(
            "forecast".into(),
            [SIMBENCH].into_iter().chain(arguments.split(' ')).map(Into::into).collect(),
            0,
        )
    }

    /// `simbench run MODEL --backend ENGINE`.
    pub fn run(&self, model: &str, engine: &str) -> Program {
        let arguments = format!("run {model} --json --backend {engine}");
        let words = self.prefix.iter().copied().chain([SIMBENCH]).chain(arguments.split(' '));
        Program(engine.into(), words.map(Into::into).collect(), 0)
    }

    /// The hand-fused loop, on the model's own edges.
    pub fn floor(&self, model: &str, seconds: &str) -> Program {
        let [floor, links, edges] =
            ["floor", "links.csv", "edges"].map(|f| format!("{SCRATCH}/{f}"));
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/yardsticks/floor.rs");
        output(Command::new("rustc").args(["-O", "--edition", "2021", "-o", &floor]).arg(source));
        output(
            Command::new(SIMBENCH)
                .arg("topology")
                .args(model.split(' '))
                .args(["--export", &links]),
        );
        let table = std::fs::read_to_string(links).expect("the export");
        let pair = |row: &str| row.split(',').take(2).collect::<Vec<_>>().join(" ") + "\n";
        std::fs::write(&edges, table.lines().skip(1).map(pair).collect::<String>()).expect("room");
        Program("floor".into(), vec![floor, edges, seconds.into()], 0)
    }

    pub fn measure<const N: usize>(&self, title: &str, programs: [Program; N]) -> [Runs; N] {
        println!("\n{title}");
        let mut all = [const { Runs(Vec::new()) }; N];
        for _ in 0..self.passes {
            for (program, runs) in programs.iter().zip(&mut all) {
                let printed = program.output();
                let json: Value = serde_json::from_slice(&printed).expect("JSON");
                runs.0.push(json.get(0).cloned().unwrap_or(json));
            }
        }
        let mut digests = std::collections::HashMap::new();
        for run in all.iter().flat_map(|runs| &runs.0).filter(|run| run["digest"].is_string()) {
            let first = digests
                .entry((run["nodes"].as_u64(), run["collectives_finished"].as_u64()))
                .or_insert(&run["digest"]);
            assert_eq!(**first, run["digest"], "the engines disagree");
        }
        for (Program(name, ..), runs) in
            programs.iter().zip(&all).filter(|(_, runs)| runs.0[0]["n_events"].as_u64() > Some(0))
        {
            let nanos = runs.each(|run| 1e9 * run("wall_s") / run("n_events")).median();
            println!("  {name:<64} {nanos:8.1} ns an event");
        }
        all
    }
}

fn output(command: &mut Command) -> Vec<u8> {
    let output = command.output().expect("a program that can be run");
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// What one program printed in each pass.
pub struct Runs(Vec<Value>);

impl Runs {
    pub fn each(&self, figure: impl Fn(&dyn Fn(&str) -> f64) -> f64) -> Figures {
        Figures::of(
            self.0.iter().map(|run| figure(&|key| run[key].as_f64().expect("a number"))).collect(),
        )
    }

    /// The time for each of PHOLD's holds, over that for each of the floor's events.
    pub fn holds_over(&self, floor: &Self) -> Figures {
        self.each(|run| run("wall_s") / run("holds"))
            .over(floor.each(|run| run("wall_s") / run("n_events")))
    }

    pub fn bytes_a_packet(&self) -> Figures {
        self.each(|run| run("peak_rss_bytes") / (run("sends") - run("receives")))
    }

    /// The ratio of the times for each event.
    pub fn time_over(&self, other: &Self) -> Figures {
        self.over(other, |run| run("wall_s") / run("n_events"))
    }

    pub fn over(&self, other: &Self, figure: impl Fn(&dyn Fn(&str) -> f64) -> f64) -> Figures {
        self.each(&figure).over(other.each(&figure))
    }
}

pub enum Target {
    AtMost(f64),
    AtLeast(f64),
}

/// A figure for each pass.
pub struct Figures {
    all: Vec<f64>,
    /// Whether they are of unlike scenarios, and so have a geometric mean in place of a median.
    are_unlike: bool,
}

impl Figures {
    pub fn of(all: Vec<f64>) -> Self {
        Self { all, are_unlike: false }
    }

    fn over(self, other: Self) -> Self {
        Self::of(self.all.iter().zip(other.all).map(|(ours, theirs)| ours / theirs).collect())
    }

    pub fn one(figure: f64) -> Self {
        Self::of(vec![figure])
    }

    pub fn mean_of(all: Vec<f64>) -> Self {
        Self { all, are_unlike: true }
    }

    pub fn median(&mut self) -> f64 {
        let all = &mut self.all;
        all.sort_by(f64::total_cmp);
        match self.are_unlike {
            true => (all.iter().map(|figure| figure.ln()).sum::<f64>() / all.len() as f64).exp(),
            false => all[all.len() / 2].midpoint(all[(all.len() - 1) / 2]),
        }
    }

    /// Returns the median.
    pub fn report(mut self, what: &str, target: Target) -> f64 {
        let median = self.median();
        let (met, target) = match target {
            Target::AtMost(most) => (median <= most, format!("at most {most}")),
            Target::AtLeast(least) => (median >= least, format!("at least {least}")),
        };
        let (verdict, low, high) =
            (if met { "met" } else { "MISSED" }, self.all[0], self.all[self.all.len() - 1]);
        println!("  {verdict:<6} {what:<57} {median:8.2} ({low:.2} to {high:.2}); target {target}");
        median
    }
}
