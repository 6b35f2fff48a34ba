//! Tables, figures and the page, from saved results.

use std::path::Path;

use simbench_kernel::{Error, Notes, Result};

use super::page::Section;
use super::tables::View;
use super::{figures, page, tables};
use crate::base::{one_line, write_whole};
use crate::experiment::Format;
use crate::store::{FORECASTS, META, RUNS, Results};

/// Writes all that follows from the results. Returns the text for the terminal, and the figures'
/// failures, which cost nothing else.
pub fn publish(
    out: &Path,
    all: &[Results],
    formats: &[Format],
    notes: &mut Notes,
) -> Result<(String, Vec<Error>)> {
    let (mut text, mut problems) = (String::new(), Vec::new());
    let (mut sections, mut written) = (Vec::new(), Vec::new());
    for results @ Results { name, meta, .. } in all {
        let section = Section::new(results, notes, &mut problems);
        let [folder, plots] = ["results", "plots"].map(|kind| out.join(kind).join(name));
        let tables = tables::write(&folder, results, &section.summary)?;
        written.extend(
            [RUNS, META].iter().chain(&tables).map(|file| folder.join(file).display().to_string()),
        );
        match figures::write(
            &plots,
            &section.drawings,
            &[formats, &meta.experiment.outputs.formats].concat(),
        ) {
            Ok(()) if section.drawings.is_empty() => {}
            Ok(()) => {
                written.push(format!("{} ({} figures)", plots.display(), section.drawings.len()))
            }
            Err(error) => problems.push(error),
        }
        text +=
            &format!("{name}\n{}\n\n", View::of(&section.summary, &meta.columns).for_terminal());
        if !results.forecasts.is_empty() {
            let table = View::of_forecasts(&results.forecasts, &meta.columns).for_terminal();
            text += &format!("{name}: forecasts, not measurements\n{table}\n\n");
            written.push(folder.join(FORECASTS).display().to_string());
        }
        sections.push(section);
    }

    // The page also has the folder's other experiments, as after a sweep with --only.
    let mut others = Vec::new();
    for name in
        Results::names(out).iter().filter(|name| all.iter().all(|known| known.name != **name))
    {
        match Results::load(out, name, &mut Notes::default()) {
            Ok(results) => others.push(results),
            Err(error) => notes.add(format!("the page leaves out {name}: {}", one_line(&error))),
        }
    }
    sections.extend(
        others.iter().map(|other| Section::new(other, &mut Notes::default(), &mut Vec::new())),
    );
    let path = out.join("results").join("report.html");
    write_whole(&path, page::page(&sections))?;
    Ok((format!("{text}wrote\n  {}\n  {}", written.join("\n  "), path.display()), problems))
}
