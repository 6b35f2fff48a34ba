//! A scenario that is written out for another simulator.

use std::path::PathBuf;

use simbench_kernel::{
    Error, Graph, Kind, Param, Params, Result, Scenario, Scratch, Script, ScriptKind, cannot_write,
};

pub const KEEP: Param = Param::new("keep", Kind::Text, "A folder to leave the generated files in")
    .or_words(&["none"])
    .default("none");

/// How a simulator comes by its packets.
#[derive(Clone, Copy, PartialEq)]
pub enum Packets {
    /// Each is written out for it.
    Listed,
    /// It draws them as it runs.
    Drawn,
}

/// Checks that the scenario has a script of one of these kinds, which is not too long to write.
pub fn check_script(scenario: &Scenario, kinds: &[ScriptKind], packets: Packets) -> Result<()> {
    const MOST_EVENTS: f64 = 4e8;
    let kind = scenario.script_kind()?;
    if kind == ScriptKind::Tokens && !(kinds.contains(&kind) && packets == Packets::Drawn) {
        return Err(Error::input("its tokens cannot be listed in advance")
            .help("a program of your own can draw them, with the option traffic = \"drawn\""));
    }
    if !kinds.contains(&kind) {
        return Err(Error::input("it takes packets, and no TCP")
            .help("use neighbour, cbr-rows, random-pairs or replay"));
    }
    if packets == Packets::Drawn {
        return scenario.check_drawn();
    }
    match scenario.estimate().map(|estimate| estimate.events).filter(|&events| events > MOST_EVENTS)
    {
        Some(events) => Err(Error::input(format!(
            "it has about {events:.1e} events, and the limit is {MOST_EVENTS:e}"
        ))
        .help("shorten `duration`; an engine that draws its traffic has no limit")),
        None => Ok(()),
    }
}

/// A scenario written out, and a folder to put its files in.
pub struct Job {
    pub graph: Graph,
    pub script: Script,
    pub packets: Packets,
    pub folder: PathBuf,
    /// Removes the folder, unless it is to be kept.
    _scratch: Option<Scratch>,
}

impl Job {
    /// For a simulator on this machine, with each packet written out.
    pub fn new(scenario: &Scenario, options: &Params) -> Result<Self> {
        Self::with(scenario, options, Packets::Listed, true)
    }

    /// Other machines do not see this one's temporary files, so they get theirs in the current folder.
    pub fn with(
        scenario: &Scenario,
        options: &Params,
        packets: Packets,
        is_local: bool,
    ) -> Result<Self> {
        let parent = if is_local { std::env::temp_dir() } else { PathBuf::from(".") };
        let mut _scratch = None;
        let folder = match options.word(&KEEP) {
            "none" => _scratch.insert(Scratch::within(&parent)?).path().into(),
            kept => {
                let folder = options.locate(kept);
                std::fs::create_dir_all(&folder).map_err(cannot_write(&folder))?;
                folder.canonicalize().map_err(cannot_write(&folder))?
            }
        };
        let graph = Graph::new(scenario.network())?;
        let script = match packets {
            Packets::Listed => scenario.script(&graph)?,
            Packets::Drawn => scenario.drawn_script(&graph)?,
        };
        Ok(Self { script, graph, packets, folder, _scratch })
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
