//! Runs some programs in turn, several times over.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use crate::figures::Runs;
use crate::program::{Program, output};

pub const SIMBENCH: &str = env!("CARGO_BIN_EXE_simbench");
pub const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

#[derive(Clone)]
pub struct Bench {
    groups: Vec<String>,
    passes: usize,
    /// What simbench is started by.
    launcher: &'static [&'static str],
}

impl Bench {
    pub fn from_command_line() -> Self {
        let mut bench = Self { groups: Vec::new(), passes: 7, launcher: &[] };
        let mut words = std::env::args().skip(1).filter(|word| word != "--bench");
        while let Some(word) = words.next() {
            if word == "--passes" {
                bench.passes = words.next().and_then(|count| count.parse().ok()).expect("a count");
            } else {
                bench.groups.push(word);
            }
        }
        bench
    }

    /// `profile` stands for `profile-probe` and `profile-ranks`.
    pub fn wants(&self, group: &str) -> bool {
        let names_it =
            |wanted: &String| wanted == group || group.starts_with(&format!("{wanted}-"));
        self.groups.is_empty() || self.groups.iter().any(names_it)
    }

    pub fn on_one_core(&self) -> Self {
        Self { launcher: &["taskset", "--cpu-list", "0"], ..self.clone() }
    }

    /// For programs that take long, or always give the same.
    pub fn at_most(&self, passes: usize) -> Self {
        Self { passes: self.passes.min(passes), ..self.clone() }
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(Path::new(SCRATCH).join(name), text).expect("room");
    }

    /// The time of a whole simbench command.
    pub fn seconds(&self, arguments: &str) -> f64 {
        let start = Instant::now();
        output(Command::new(SIMBENCH).args(arguments.split(' ')).current_dir(SCRATCH));
        start.elapsed().as_secs_f64()
    }

    /// `simbench run MODEL --backend ENGINE`.
    pub fn run(&self, model: &str, engine: &str) -> Program {
        self.simbench(engine, &format!("run {model} --json --backend {engine}"))
    }

    /// `simbench project MODEL --backend ENGINE --workers N`.
    pub fn project(&self, model: &str, engine: &str, workers: usize) -> Program {
        let arguments = format!("project {model} --json --workers {workers} --backend {engine}");
        self.simbench("forecast", &arguments)
    }

    fn simbench(&self, name: &str, arguments: &str) -> Program {
        let launcher = self.launcher.iter().copied();
        Program::new(name, launcher.chain([SIMBENCH]).chain(arguments.split(' ')))
    }

    /// The floor that the cost of an event is held against.
    pub fn usual_floor(&self) -> Program {
        self.floor("watts-strogatz", "0.1")
    }

    /// The hand-fused loop, on the model's own edges.
    pub fn floor(&self, model: &str, seconds: &str) -> Program {
        let floor = format!("{SCRATCH}/floor");
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/yardsticks/floor.rs");
        output(Command::new("rustc").args(["-O", "--edition", "2021", "-o", &floor]).arg(source));

        let links = format!("{SCRATCH}/links.csv");
        let export = ["--export", &links];
        output(Command::new(SIMBENCH).arg("topology").args(model.split(' ')).args(export));
        let mut edges = String::new();
        for row in std::fs::read_to_string(links).expect("the export").lines().skip(1) {
            let ends: Vec<_> = row.split(',').take(2).collect();
            edges += &format!("{}\n", ends.join(" "));
        }
        self.write("edges", &edges);
        Program::new("floor", [floor, format!("{SCRATCH}/edges"), seconds.into()])
    }

    pub fn measure<const N: usize>(&self, title: &str, programs: [Program; N]) -> [Runs; N] {
        println!("\n{title}");
        let mut all = [const { Runs(Vec::new()) }; N];
        for _ in 0..self.passes {
            for (program, runs) in programs.iter().zip(&mut all) {
                runs.0.push(program.run());
            }
        }
        check_digests(&all);
        for (program, runs) in programs.iter().zip(&all) {
            if runs.0[0]["n_events"].as_u64() > Some(0) {
                let nanoseconds = 1e9 * runs.ratio("wall_s", "n_events").median();
                println!("  {:<64} {nanoseconds:8.1} ns an event", program.name);
            }
        }
        all
    }
}

/// Runs of one scenario must agree. Scenarios that are measured together differ in these keys.
fn check_digests(all: &[Runs]) {
    let mut digests = HashMap::new();
    for run in all.iter().flat_map(|runs| &runs.0) {
        if run["digest"].is_string() && run["nodes"].is_number() {
            let scenario = ["nodes", "collectives_finished", "flows_started"].map(|key| &run[key]);
            let first = digests.entry(scenario).or_insert(&run["digest"]);
            assert_eq!(**first, run["digest"], "the engines disagree");
        }
    }
}
