//! The figures of an experiment.

mod axis;
mod completion;
mod compose;
mod figure;
mod font;
mod labels;
mod layout;
mod legend;
mod marks;
mod slowdown;
mod style;
mod time_split;

use std::path::Path;

use simbench_kernel::{Error, Notes, Result, cannot_write};

use crate::base::Row;
use crate::experiment::{Chart, Columns, FigureSpec, Format, is_safe_name};
use crate::store::Results;
pub use font::font_face;

/// The most files that one default figure is spread over, and one that was asked for.
const MOST_PAGES: [usize; 2] = [3, 100];

pub struct Drawing {
    pub name: String,
    pub caption: Option<String>,
    /// Without its font.
    pub svg: String,
}

/// The figures that the experiment asks for, and then the default ones.
pub fn draw(results: &Results, summary: &[Row], notes: &mut Notes) -> Result<Vec<Drawing>> {
    let (columns, asked) = (&results.meta.columns, &results.meta.experiment.outputs.figures);
    let has_defaults = !results.meta.experiment.outputs.omits_default_figures;
    let (defaults, mut all) = (
        if has_defaults {
            default_specs(columns, !results.forecasts.is_empty())
        } else {
            Vec::new()
        },
        Vec::new(),
    );
    for (spec, is_asked) in
        asked.iter().map(|spec| (spec, true)).chain(defaults.iter().map(|spec| (spec, false)))
    {
        let (figures, has_more) = compose::figures(
            spec,
            summary.iter().chain(&results.forecasts),
            columns,
            MOST_PAGES[usize::from(is_asked)],
        );
        if has_more {
            let name = &results.name;
            notes.add(format!(
                "{name}: not all panels are drawn; an [[experiment.figure]] can pick some"
            ));
        } else if is_asked && figures.is_empty() {
            notes.add(format!("{}: no row has what the figure {} shows", results.name, spec.name));
        }
        all.push((&*spec.name, spec.caption.clone(), figures));
    }
    if has_defaults {
        all.push((
            "slowdown-by-size",
            None,
            slowdown::figures(&results.runs, columns, MOST_PAGES[0]),
        ));
        all.push(("time-split", None, time_split::figures(summary, columns, MOST_PAGES[0])));
        all.push((
            "completion-times",
            None,
            completion::figures(&results.runs, columns, MOST_PAGES[0]),
        ));
    }

    let mut drawings: Vec<Drawing> = Vec::new();
    for (name, caption, figures) in all.into_iter().filter(|(name, ..)| is_safe_name(name)) {
        for (page, figure) in (1..).zip(&figures) {
            let name = if page == 1 { name.into() } else { format!("{name}-{page}") };
            if drawings.iter().all(|earlier| earlier.name != name) {
                let svg = layout::svg(figure)
                    .map_err(|e| Error::failure(format!("cannot draw {name}: {e}")))?;
                drawings.push(Drawing { name, caption: caption.clone(), svg });
            }
        }
    }
    Ok(drawings)
}

/// Writes each as SVG, in the `formats`, and in any format in which it is there already.
pub fn write(folder: &Path, drawings: &[Drawing], formats: &[Format]) -> Result<()> {
    for (Drawing { name, svg, .. }, format) in
        drawings.iter().flat_map(|each| Format::ALL.map(|f| (each, f)))
    {
        let path = folder.join(name).with_added_extension(format.extension());
        if format == Format::Svg || formats.contains(&format) || path.exists() {
            let bytes = font::with_font(svg, format).map_err(cannot_write(&path))?;
            let written =
                std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, bytes));
            written.map_err(cannot_write(&path))?;
        }
    }
    Ok(())
}

/// The main results against workers and each swept parameter, and a map of the first two.
fn default_specs(columns: &Columns, has_forecasts: bool) -> Vec<FigureSpec> {
    let lines = |x: &str, y: &str| FigureSpec {
        name: format!("{y}-vs-{x}"),
        x: x.into(),
        y: vec![y.into()],
        ..FigureSpec::default()
    };
    let xs = ["workers"].into_iter().chain(columns.swept_params.iter().map(String::as_str));
    let mut specs: Vec<FigureSpec> =
        xs.flat_map(|x| ["pi", "speedup", "events_per_s"].map(|y| lines(x, y))).collect();
    for spec in specs.iter_mut().take(2).filter(|_| has_forecasts) {
        spec.y.push(format!("forecast_{}", spec.y[0]));
    }
    specs.extend(columns.scale().map(|_| lines("workers", "weak_efficiency")));
    if let [down, across, ..] = &columns.swept_params[..] {
        let (name, chart) = (format!("speedup-map-{down}-{across}"), Chart::HeatMap(down.clone()));
        specs.push(FigureSpec { name, chart, ..lines(across, "speedup") });
    }
    specs
}
