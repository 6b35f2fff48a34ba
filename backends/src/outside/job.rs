//! A scenario that is written out for another simulator.

use std::path::PathBuf;

use simbench_kernel::{
    Error, Graph, Kind, Param, Params, Result, Scenario, Script, ScriptKind, cannot_write,
};

pub const KEEP: Param = Param::new("keep", Kind::Text, "A folder to leave the generated files in")
    .or_words(&["none"])
    .default("none");

/// Checks that the scenario has a script of one of these kinds, which is not too long to write.
pub fn check_script(scenario: &Scenario, kinds: &[ScriptKind]) -> Result<()> {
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
pub struct Job {
    pub graph: Graph,
    pub script: Script,
    pub folder: PathBuf,
    /// Removes the folder, unless it is to be kept.
    _scratch: Option<tempfile::TempDir>,
}

impl Job {
    pub fn new(scenario: &Scenario, options: &Params) -> Result<Self> {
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

    pub fn write(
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
