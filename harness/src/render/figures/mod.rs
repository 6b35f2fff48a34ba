//! The figures of an experiment.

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
mod slowdown;
mod style;
mod time_split;

use std::collections::BTreeSet;
use std::path::Path;

use simbench_kernel::{Error, Notes, Result, cannot_write};

use crate::base::Row;
use crate::experiment::{
    Chart, Columns, FORECAST_KEYS, FigureSpec, Format, RATIO, RELATIVE, SOURCE, is_safe_name,
};
use crate::store::{Generated, Results};

pub use axis::Axis;
pub use figure::{Figure, Key, Marks, Panel, Series};
pub use font::font_face;

/// The most files that one default figure is spread over, and one that was asked for.
const MOST_PAGES: [usize; 2] = [3, 100];

/// With more folders than this, the default figures would have too many lines to read.
const MOST_SOURCES: usize = 6;

pub struct Drawing {
    pub name: String,
    pub caption: Option<String>,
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
            caption: Some(caption.to_string()).filter(|text| !text.is_empty()),
            svg: layout::svg(figure).map_err(cannot_draw)?,
            data: data::csv(figure),
        })
    }
}

/// The figures that the experiment asks for, and then the default ones.
/// `sources` are the folders of a comparison.
pub fn draw(
    results: &Results,
    summary: &[Row],
    sources: &[&str],
    notes: &mut Notes,
) -> Result<Vec<Drawing>> {
    let (columns, asked) = (&results.meta.columns, &results.meta.experiment.outputs.figures);
    let has_defaults =
        !results.meta.experiment.outputs.omits_default_figures && sources.len() <= MOST_SOURCES;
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
        // The first folder's ratio is 1 throughout.
        let is_of_ratios = !is_asked && spec.y == [RATIO];
        let (figures, has_more) = compose::figures(
            spec,
            summary
                .iter()
                .chain(&results.forecasts)
                .filter(|row| !is_of_ratios || row.text(SOURCE) != summary[0].text(SOURCE)),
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
    if sources.len() > 2 {
        all.insert(
            0,
            ("history", None, history::figures(summary, sources, columns, MOST_PAGES[0])),
        );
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
    for (name, caption, mut figures) in all.into_iter().filter(|(name, ..)| is_safe_name(name)) {
        let mut unused: BTreeSet<String> =
            figures.iter().flat_map(|figure| figure.appearance.labels.keys().cloned()).collect();
        figures.iter_mut().for_each(|figure| figure.settle_words(&mut unused));
        for label in unused {
            notes.add(format!(
                "{}: the figure {name} has no text `{label}` for `labels` to replace",
                results.name
            ));
        }
        for (page, figure) in (1..).zip(&figures) {
            let name = if page == 1 { name.into() } else { format!("{name}-{page}") };
            if drawings.iter().all(|earlier| earlier.name != name) {
                drawings.push(Drawing::new(&name, caption.as_deref().unwrap_or_default(), figure)?);
            }
        }
    }
    Ok(drawings)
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
    let lines = |x: &str, y: &str| FigureSpec {
        name: format!("{y}-vs-{x}"),
        x: x.into(),
        y: vec![y.into()],
        ..FigureSpec::default()
    };
    let (params, is_comparison) =
        (columns.swept_params.iter().map(String::as_str), columns.source().is_some());
    let bars = |y: &str| FigureSpec { chart: Chart::Bars, ..lines("backend", y) };
    let results = match is_comparison {
        true => &[RATIO, "events_per_s", "self_speedup", "pi_vs_best"][..],
        false if columns.lacks_baseline => &[RELATIVE[0], RELATIVE[1], "events_per_s"],
        false => {
            &["one_worker_gain", "self_speedup", "speedup", "pi", "pi_vs_best", "events_per_s"]
        }
    };
    let (results, mut specs): (Vec<&str>, _) =
        (results.iter().copied().chain(columns.rates()).collect(), Vec::new());
    for (x, &y) in
        ["workers"].into_iter().chain(params).flat_map(|x| results.iter().map(move |y| (x, y)))
    {
        let mut spec = if x == "workers" && ["one_worker_gain", RATIO].contains(&y) {
            bars(y)
        } else {
            lines(x, y)
        };
        if y == "one_worker_gain" {
            spec.only.0.insert("workers".into(), vec!["1".into()]);
        }
        if has_forecasts && x == "workers" && FORECAST_KEYS.contains(&y) {
            spec.y.push(format!("forecast_{y}"));
        }
        specs.push(spec);
    }
    specs.extend(columns.scale().map(|_| lines("workers", "weak_efficiency")));
    if let [down, across, ..] = &columns.swept_params[..]
        && !is_comparison
    {
        let (name, chart) = (format!("speedup-map-{down}-{across}"), Chart::HeatMap(down.clone()));
        specs.push(FigureSpec { name, chart, ..lines(across, "speedup") });
    }
    specs
}
