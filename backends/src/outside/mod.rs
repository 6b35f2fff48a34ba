//! Simulators that are not ours. Each is handed the scenario's script, and reports for itself.

mod command;
mod files;
mod fpga;
mod ns2;
mod ns3;
mod tools;

use std::path::{Path, PathBuf};

use simbench_kernel::{
    Error, Graph, Kind, Param, Params, Result, Scenario, Script, ScriptKind, Tolerance,
};

pub use command::AnyCommand;
pub use fpga::Fpga;
pub use ns2::Ns2;
pub use ns3::Ns3;
#[cfg(feature = "mpi")]
pub use tools::find;

const KEEP: Param = Param::new("keep", Kind::Text, "A folder to leave the generated files in")
    .or_words(&["none"])
    .default("none");
const TOLERANCE: Param = Param::new(
    "tolerance",
    Kind::Fraction,
    "How far any result may be from that of sequential; auto has a share for each",
)
.or_words(&["auto"])
.default("auto")
.range(0.0, 1000.0);

/// Packets differ only by ties and rounding. TCP implementations also differ in when they
/// acknowledge and recover, and one flow that times out can move the rest.
fn tolerances(has_flows: bool, options: &Params) -> Option<Vec<Tolerance>> {
    let usual = match has_flows {
        true => vec![("n_events", 0.2), ("l_cp", 0.3), ("delivered", 0.2), ("fct_mean_s", 0.25)],
        false => vec![("n_events", 0.01), ("l_cp", 0.1), ("delivered", 0.01)],
    };
    Some(unless_given(usual, options))
}

fn unless_given(usual: Vec<Tolerance>, options: &Params) -> Vec<Tolerance> {
    let given = (!options.is_word(&TOLERANCE)).then(|| options.real(&TOLERANCE));
    usual.into_iter().map(|(name, share)| (name, given.unwrap_or(share))).collect()
}

/// Checks that the scenario has a script of one of these kinds, which is not too long to write.
fn check_script(scenario: &Scenario, kinds: &[ScriptKind]) -> Result<()> {
    const MOST_EVENTS: f64 = 4e8;
    if !kinds.contains(&scenario.script_kind()?) {
        return Err(Error::input("it takes packets, and no TCP")
            .help("use neighbour, cbr-rows, random-pairs or replay"));
    }
    match scenario.estimate().map(|estimate| estimate.events).filter(|&events| events > MOST_EVENTS)
    {
        Some(events) => Err(Error::input(format!(
            "it has about {events:.1e} events, and the limit is {MOST_EVENTS:e}"
        ))
        .help("shorten `duration`")),
        None => Ok(()),
    }
}

/// A scenario written out, and a folder to put its files in.
struct Job {
    graph: Graph,
    script: Script,
    folder: PathBuf,
    /// Removes the folder, unless it is to be kept.
    _scratch: Option<tempfile::TempDir>,
}

impl Job {
    fn new(scenario: &Scenario, options: &Params) -> Result<Self> {
        let kept = Some(options.word(&KEEP))
            .filter(|&word| word != "none")
            .map(|word| options.locate(word));
        let make = || -> std::io::Result<_> {
            let Some(folder) = &kept else {
                let scratch = tempfile::Builder::new().prefix("simbench-").tempdir()?;
                return Ok((scratch.path().canonicalize()?, Some(scratch)));
            };
            std::fs::create_dir_all(folder).and_then(|()| Ok((folder.canonicalize()?, None)))
        };
        let (folder, _scratch) =
            make().map_err(cannot_write(&kept.clone().unwrap_or_else(std::env::temp_dir)))?;
        let graph = Graph::new(scenario.network())?;
        Ok(Self { script: scenario.script(&graph)?, graph, folder, _scratch })
    }

    fn write(
        &self,
        name: &str,
        content: impl FnOnce(&mut dyn std::io::Write) -> std::io::Result<()>,
    ) -> Result<()> {
        use std::io::Write;
        let path = self.folder.join(name);
        let mut out =
            std::io::BufWriter::new(std::fs::File::create(&path).map_err(cannot_write(&path))?);
        content(&mut out).and_then(|()| out.flush()).map_err(cannot_write(&path))
    }
}

fn cannot_write(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |cause| Error::failure(format!("cannot write {}: {cause}", path.display()))
}
