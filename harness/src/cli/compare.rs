//! `simbench compare`.

use std::path::PathBuf;

use simbench_kernel::{Error, Notes, Result};

use super::arguments::{check_not_a_sweeps, selection_exists};
use super::report::Formats;
use crate::analysis::side_by_side;
use crate::base::console;
use crate::render::{Published, publish_comparisons};
use crate::store::{Results, lock};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  simbench compare before after --out change
  simbench compare laptop cluster cloud --only barnes --out machines --format pdf")]
pub struct Arguments {
    /// The --out folders of sweeps; each ratio is against the first
    #[arg(value_name = "DIR", required = true, num_args = 2..)]
    folders: Vec<PathBuf>,
    /// Where results/ and plots/ go
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Take only this experiment; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    #[command(flatten)]
    formats: Formats,
}

pub fn compare(Arguments { folders, out, only, formats }: &Arguments) -> Result<()> {
    let mut notes = Notes::default();
    let mut sources = Vec::<(String, Vec<Results>)>::new();
    for folder in folders {
        let mut name = folder.components().as_path().display().to_string();
        if sources.iter().any(|(earlier, _)| *earlier == name) {
            name += &format!(" ({})", sources.len() + 1);
        }
        let all = Results::load_all(folder, only, &mut notes)?;
        Results::note_doubts(&all, folder, &mut notes);
        sources.push((name, all));
    }
    selection_exists(&folders[0], only)?;
    check_not_a_sweeps(out)?;
    let all = side_by_side(&sources, &mut notes);
    if all.is_empty() {
        console::tell_notes(&notes);
        let (first, _) = &sources[0];
        return Err(Error::input(format!("no other folder has an experiment of {first}"))
            .help("experiments are matched by their names"));
    }
    let _lock = lock(out)?;
    let Published { text, problems } =
        publish_comparisons(out, &all, &formats.formats, &mut notes)?;
    console::print(text)?;
    console::tell_notes(&notes);
    match problems.into_iter().next() {
        Some(problem) => Err(problem),
        None => Ok(()),
    }
}
