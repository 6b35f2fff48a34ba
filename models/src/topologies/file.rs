//! A topology from a user's file.

use simbench_kernel::common::{BANDWIDTH, DELAY};
use simbench_kernel::{Kind, LinkId, Model, Notes, Param, Params, Result, TextFile, Topology};

use crate::formats;
use crate::formats::ReadOptions;

const PATH: Param = Param::new("path", Kind::Path, "The topology file");
const FORMAT: Param =
    Param::new("format", Kind::Choice(formats::NAMES), "Its format; auto goes by the content")
        .default("auto");

pub struct File;

impl Model for File {
    fn name(&self) -> &'static str {
        "file"
    }

    fn about(&self) -> &'static str {
        "A real topology, from a file in one of many formats"
    }

    fn params(&self) -> Vec<Param> {
        let the_files = |param: Param| param.or_words(&["file"]).default("file");
        [&[PATH, FORMAT][..], &ReadOptions::PARAMS, &[the_files(BANDWIDTH), the_files(DELAY)]]
            .concat()
    }

    fn revision(&self) -> u32 {
        3
    }

    fn workload(&self) -> &'static str {
        "neighbour"
    }

    fn topology(&self, params: &Params, _: u64, notes: &mut Notes) -> Result<Box<dyn Topology>> {
        let file = TextFile::read(params.path(&PATH), notes).map_err(|error| error.blame(&PATH))?;
        let listed = formats::read(&file, params.word(&FORMAT), &ReadOptions::new(params)?, notes)
            .map_err(|error| error.blame(&PATH))?;

        let name = file.name();
        let links = listed.links();
        let wires = || (0..links).map(|link| listed.wire(LinkId(link)));
        for (param, missing) in [
            (BANDWIDTH, wires().filter(|wire| wire.bandwidth.is_none()).count()),
            (DELAY, wires().filter(|wire| wire.delay.is_none()).count()),
        ] {
            if missing > 0 && params.is_word(&param) {
                let what = param.name();
                let default = param.default_text().unwrap_or_default();
                notes.add(format!(
                    "{name} gives no {what} for {missing} of {links} links; they get {default}"
                ));
            }
        }
        Ok(Box::new(listed))
    }
}
