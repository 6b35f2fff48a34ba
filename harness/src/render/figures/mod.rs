//! The figures of an experiment.

mod arrangement;
mod axis;
mod completion;
mod compose;
mod data;
mod figure;
mod font;
mod history;
mod labels;
mod layout;
mod legend;
mod look;
mod marks;
mod roles;
mod slowdown;
mod style;
mod symbol;
mod time_split;
mod x_axis;

use std::collections::BTreeMap;
use std::path::Path;

use simbench_kernel::{Error, Notes, Result, cannot_write};

use crate::base::Row;
use crate::experiment::{
    Chart, Columns, FORECAST_KEYS, FigureSpec, Format, RATIO, RELATIVE, SOURCE, is_safe_name,
};
use crate::render::labels::Labels;
use crate::store::{Generated, Results};

pub use axis::{Axis, Tick};
pub use figure::{Figure, Key, Marks, Panel, Point, Series};
pub use font::font_face;

/// The most files that one default figure is spread over.
const MOST_PAGES: usize = 3;
/// The same for one that was asked for.
const MOST_PAGES_ASKED: usize = 100;

/// With more folders than this, the default figures would have too many lines to read.
const MOST_SOURCES: usize = 6;

pub struct Drawing {
    pub name: String,
    pub caption: String,
    /// Without its font.
    pub svg: String,
    /// What it shows, as CSV.
    data: Vec<u8>,
}

impl Drawing {
    pub fn new(name: &str, caption: &str, figure: &Figure) -> Result<Self> {
        let cannot_draw = |cause| Error::failure(format!("cannot draw {name}: {cause}"));
        Ok(Self {
            name: name.into(),
            caption: caption.into(),
            svg: layout::svg(figure).map_err(cannot_draw)?,
            data: data::csv(figure),
        })
    }
}

/// The figures that the experiment asks for, and then the default ones. `sources` are the folders of a
/// comparison.
pub fn draw(
    results: &Results,
    summary: &[Row],
    sources: &[&str],
    notes: &mut Notes,
) -> Result<Vec<Drawing>> {
    let Results { meta, runs, forecasts, .. } = results;
    let columns = &meta.columns;
    let outputs = &meta.experiment.outputs;
    let mut album = Album { results, summary, drawings: Vec::new(), notes };
    for spec in &outputs.figures {
        album.add_spec(spec, true)?;
    }
    if sources.len() > 2 {
        let caption = "The wall time in each folder, with 95% intervals.";
        album.add("history", caption, history::figures(summary, sources, columns, MOST_PAGES))?;
    }
    if outputs.omits_default_figures || sources.len() > MOST_SOURCES {
        return Ok(album.drawings);
    }
    let has_scaling = summary.iter().chain(forecasts).any(|row| row.number("workers") > Some(1.0));
    for spec in default_specs(columns, !forecasts.is_empty()) {
        // On one worker it is 1 throughout.
        if spec.y[0] == "self_speedup" && !has_scaling {
            continue;
        }
        album.add_spec(&spec, false)?;
    }
    let caption = "How many times its ideal time a finished flow took, against its size.";
    album.add("slowdown-by-size", caption, slowdown::figures(runs, columns, MOST_PAGES))?;
    let caption =
        "Where a thread's time goes: in processing events, waiting for others, or messages.";
    album.add("time-split", caption, time_split::figures(summary, columns, MOST_PAGES))?;
    let caption = "The share of the finished flows that took at most a given time.";
    album.add("completion-times", caption, completion::figures(runs, columns, MOST_PAGES))?;
    Ok(album.drawings)
}

/// The drawings of one experiment so far.
struct Album<'a> {
    results: &'a Results,
    summary: &'a [Row],
    drawings: Vec<Drawing>,
    notes: &'a mut Notes,
}

impl Album<'_> {
    fn add_spec(&mut self, spec: &FigureSpec, is_asked: bool) -> Result<()> {
        let Results { name, meta, forecasts, .. } = self.results;
        let mut labels = Labels::new(&spec.appearance.labels);
        let mut spec = spec.clone();
        let y_label = spec.y.first().and_then(|y| labels.find(y));
        spec.x_label = spec.x_label.or(labels.find(&spec.x));
        spec.y_label = spec.y_label.or(y_label);

        // The first folder's ratio is 1 throughout.
        let is_of_ratios = !is_asked && spec.y == [RATIO];
        let is_shown =
            |row: &&Row| !is_of_ratios || row.text(SOURCE) != self.summary[0].text(SOURCE);
        let rows = self.summary.iter().chain(forecasts).filter(is_shown);
        let most = if is_asked { MOST_PAGES_ASKED } else { MOST_PAGES };
        let (figures, has_more) = compose::figures(&spec, rows, &meta.columns, most);
        if has_more {
            self.notes.add(format!(
                "{name}: not all panels are drawn; an [[experiment.figure]] can pick some"
            ));
        }
        if figures.is_empty() {
            if is_asked {
                self.notes.add(format!("{name}: no row has what the figure {} shows", spec.name));
            }
            return Ok(());
        }
        let caption = spec.caption.clone().unwrap_or_else(|| labels::caption(&spec));
        self.add_labelled(&spec.name, &caption, figures, &mut labels)?;
        for label in labels.unused() {
            self.notes.add(format!(
                "{name}: the figure {} has no text `{label}` for `labels` to replace",
                spec.name
            ));
        }
        Ok(())
    }

    fn add(&mut self, name: &str, caption: &str, pages: Vec<Figure>) -> Result<()> {
        self.add_labelled(name, caption, pages, &mut Labels::new(&BTreeMap::new()))
    }

    /// A figure that was asked for takes the place of a default one with its name.
    fn add_labelled(
        &mut self,
        name: &str,
        caption: &str,
        pages: Vec<Figure>,
        labels: &mut Labels,
    ) -> Result<()> {
        for (page, mut figure) in (1..).zip(pages) {
            figure.settle_words(labels);
            let name = if page == 1 { name.into() } else { format!("{name}-{page}") };
            if is_safe_name(&name) && self.drawings.iter().all(|earlier| earlier.name != name) {
                self.drawings.push(Drawing::new(&name, caption, &figure)?);
            }
        }
        Ok(())
    }
}

/// Writes each as SVG with its data, in the `formats`, and in any format in which it is there already.
pub fn write(
    generated: &mut Generated,
    folder: &Path,
    drawings: &[Drawing],
    formats: &[Format],
    notes: &mut Notes,
) -> Result<()> {
    for Drawing { name, svg, data, .. } in drawings {
        for format in Format::ALL {
            let path = folder.join(name).with_added_extension(format.extension());
            if format == Format::Svg || formats.contains(&format) || generated.exists(&path) {
                generated.write(
                    &path,
                    font::with_font(svg, format).map_err(cannot_write(&path))?,
                    notes,
                )?;
            }
        }
        generated.write(&folder.join(name).with_added_extension("csv"), data, notes)?;
    }
    Ok(())
}

/// The main results against workers and each swept parameter, and a map of the first two.
fn default_specs(columns: &Columns, has_forecasts: bool) -> Vec<FigureSpec> {
    let results = default_results(columns);
    let mut specs: Vec<_> = results.iter().map(|y| against_workers(y, has_forecasts)).collect();
    for param in &columns.swept_params {
        specs.extend(results.iter().map(|y| default_spec(param, y)));
    }
    if columns.scale().is_some() {
        specs.push(default_spec("workers", "weak_efficiency"));
    }
    if let [down, across, ..] = &columns.swept_params[..]
        && columns.source().is_none()
    {
        let name = format!("speedup-map-{down}-{across}");
        let chart = Chart::HeatMap(down.clone());
        specs.push(FigureSpec { name, chart, ..default_spec(across, "speedup") });
    }
    specs
}

fn default_results(columns: &Columns) -> Vec<&str> {
    let mut results = if columns.source().is_some() {
        vec![RATIO, "events_per_s", "self_speedup", "pi_vs_best"]
    } else if columns.lacks_baseline {
        vec![RELATIVE[0], RELATIVE[1], "events_per_s"]
    } else {
        vec!["one_worker_gain", "self_speedup", "speedup", "pi", "pi_vs_best", "events_per_s"]
    };
    results.extend(columns.rates());
    results
}

fn default_spec(x: &str, y: &str) -> FigureSpec {
    let mut spec = FigureSpec {
        name: format!("{y}-vs-{x}"),
        x: x.into(),
        y: vec![y.into()],
        ..FigureSpec::default()
    };
    if y == "one_worker_gain" {
        spec.only.0.insert("workers".into(), vec!["1".into()]);
    }
    spec
}

/// A result that the workers do not change gets a bar for each backend instead.
fn against_workers(y: &str, has_forecasts: bool) -> FigureSpec {
    if ["one_worker_gain", RATIO].contains(&y) {
        return FigureSpec { chart: Chart::Bars, ..default_spec("backend", y) };
    }
    let mut spec = default_spec("workers", y);
    if has_forecasts && FORECAST_KEYS.contains(&y) {
        spec.y.push(format!("forecast_{y}"));
    }
    spec
}
