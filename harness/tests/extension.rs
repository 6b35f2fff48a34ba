//! A program with faulty backends and a faulty model of its own. It is its own test: started with
//! a command it is simbench, and started without one it runs itself.

use std::process::{Command, ExitCode};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use simbench::kernel::*;

struct Faulty {
    crashes: bool,
}

impl Backend for Faulty {
    fn name(&self) -> &'static str {
        if self.crashes { "crashes" } else { "stops-early" }
    }

    fn about(&self) -> &'static str {
        "A faulty engine"
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        assert!(!self.crashes, "the engine broke");
        let simulation = Simulation::new(scenario, request)?;
        let mut lp = simulation.lp(&Partition::single(simulation.graph()), 0);
        let mut worker = simulation.worker();
        let timing =
            Timing::of(request, || lp.advance(Time(scenario.duration().0 / 2), &mut worker))?;
        lp.finish(&mut worker);
        Ok(Outcome::new(worker.finish(), timing))
    }
}

/// Two nodes and a link, except on MPI rank 1.
struct Brittle;

impl Model for Brittle {
    fn name(&self) -> &'static str {
        "brittle"
    }

    fn about(&self) -> &'static str {
        "A faulty model"
    }

    fn params(&self) -> Vec<Param> {
        Vec::new()
    }

    fn workload(&self) -> &'static str {
        "neighbour"
    }

    fn topology(&self, _: &Params, _: u64, _: &mut Notes) -> Result<Box<dyn Topology>> {
        Ok(Box::new(Self))
    }
}

impl Topology for Brittle {
    fn nodes(&self) -> u32 {
        2
    }

    fn links(&self) -> u32 {
        1
    }

    fn wire(&self, _: LinkId) -> Wire {
        assert!(std::env::var("OMPI_COMM_WORLD_RANK").as_deref() != Ok("1"), "the model broke");
        Wire::new(0, 1)
    }
}

/// Node 0 is slow to send node 1 a packet. Node 1 panics at its own timer, unless that packet has come.
#[derive(Clone, Copy)]
struct Impatient {
    name: &'static str,
}

impl Workload for Impatient {
    fn name(&self) -> &'static str {
        self.name
    }
    fn about(&self) -> &'static str {
        "A workload that fails in a wrong future"
    }
    fn params(&self) -> Vec<Param> {
        Vec::new()
    }
    fn traffic(&self, _: &Params, _: &Network, _: &mut Notes) -> Result<Box<dyn Traffic>> {
        Ok(Box::new(*self))
    }
}

impl Traffic for Impatient {
    fn smallest_packet(&self) -> u32 {
        1
    }
    fn nodes(&self, _: &Network, _: &Graph) -> Result<Nodes> {
        Ok(Nodes::new(*self))
    }
}

/// The first node holds its packet back until the other has run its timer too early.
static HAS_RUN_AHEAD: AtomicBool = AtomicBool::new(false);

impl Behaviour for Impatient {
    type Payload = ();
    type State = bool;
    fn start(&self, node: NodeId, _: &Graph, mut timers: Timers) -> bool {
        timers.set(Timer(0), Time(u64::from(node.0) * 50_000_000_000));
        false
    }
    fn on_packet(&self, has_come: &mut bool, _: Port, _: Packet<()>, _: &mut Context<()>) {
        *has_come = true;
    }
    fn on_timer(&self, has_come: &mut bool, _: Timer, context: &mut Context<()>) {
        if context.node().0 == 0 && self.name != "doomed" {
            while self.name == "impatient" && !HAS_RUN_AHEAD.load(SeqCst) {
                std::thread::yield_now();
            }
            context.send(Port(0), Packet { bytes: 1, payload: () });
        }
        HAS_RUN_AHEAD.fetch_or(context.node().0 != 0, SeqCst);
        assert!(*has_come || context.node().0 == 0, "nothing has come");
    }
    fn save(&self, state: &bool) -> Option<bool> {
        (self.name != "unsaved").then_some(*state)
    }
}

fn only_a_committed_error_ends_an_optimistic_run() {
    for (workload, status, says) in [
        ("impatient", 0, "\"rollbacks\":1,"),
        ("doomed", 1, "panicked: nothing has come"),
        ("unsaved", 2, "fn save"),
    ] {
        let arguments = format!(
            "run brittle -p workload={workload} --json --backend time-warp --workers 2 -o optimism=1s"
        );
        let output = Command::new(std::env::current_exe().unwrap())
            .args(arguments.split(' '))
            .output()
            .unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), said.is_empty()), (Some(status), status == 0), "{said}");
        assert!((printed + &said).contains(says), "{workload}");
    }
    println!("test only_a_committed_error_ends_an_optimistic_run ... ok");
}

fn main() -> ExitCode {
    match std::env::args().nth(1).as_deref() {
        Some("run" | "sweep") => {
            let registry = simbench::Registry::default()
                .with_model(Brittle)
                .with_backend(Faulty { crashes: false });
            let registry = ["impatient", "doomed", "unsaved"]
                .into_iter()
                .fold(registry, |all, name| all.with_workload(Impatient { name }));
            return simbench::main(registry.with_backend(Faulty { crashes: true }));
        }
        Some("--list") if std::env::args().any(|word| word == "--ignored") => {}
        Some("--list") => println!("faults_are_caught: test"),
        _ => {
            faulty_backends_are_caught();
            only_a_committed_error_ends_an_optimistic_run();
            #[cfg(feature = "mpi")]
            a_rank_that_panics_ends_the_run_with_its_message();
        }
    }
    ExitCode::SUCCESS
}

fn faulty_backends_are_caught() {
    let folder = tempfile::tempdir().unwrap();
    let text = r#"[[experiment]]
        name = "x"
        model = "grid"
        backends = ["stops-early", "crashes", "threaded-lp"]
        repeats = 1"#;
    std::fs::write(folder.path().join("e.toml"), text).unwrap();
    let mut sweep = Command::new(std::env::current_exe().unwrap());
    let output = sweep.args(["sweep", "e.toml"]).current_dir(&folder).output().unwrap();
    assert_eq!(output.status.code(), Some(1));

    let runs = std::fs::read_to_string(folder.path().join("results/x/runs.csv")).unwrap();
    let statuses: Vec<_> = runs.lines().filter_map(|row| row.split(',').next()).collect();
    assert_eq!(statuses, ["status", "ok", "mismatch", "failed", "ok"]);
    assert!(runs.contains("but sequential gave") && runs.contains("the engine broke"), "{runs}");
    println!("test faulty_backends_are_caught ... ok");
}

#[cfg(feature = "mpi")]
fn a_rank_that_panics_ends_the_run_with_its_message() {
    let mut run = Command::new(std::env::current_exe().unwrap());
    let output =
        run.args(["run", "brittle", "--backend", "mpi", "--workers", "3"]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(
        String::from_utf8_lossy(&output.stderr),
        "error: rank 1: it panicked: the model broke\n"
    );
    println!("test a_rank_that_panics_ends_the_run_with_its_message ... ok");
}
