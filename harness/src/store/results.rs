//! Reads an experiment's results.

use std::path::Path;

use simbench_kernel::{Error, Notes, Result};

use super::checked::add_checked;
use super::meta::Meta;
use super::runs_file;
use super::sweep::last_sweep;
use crate::base::{Row, entries_of};

pub const RUNS: &str = "runs.csv";
pub const META: &str = "meta.json";
/// Forecasts have a file and columns of their own, so none is taken for a measurement.
pub const FORECASTS: &str = "forecast.csv";

/// The folder in which each shard has its own.
pub const SHARDS: &str = "shards";

/// What `compare` writes.
pub const COMPARISON: &str = "comparison.csv";

/// One experiment's record.
pub struct Results {
    /// The name of its folder.
    pub name: String,
    pub meta: Meta,
    pub runs: Vec<Row>,
    pub forecasts: Vec<Row>,
}

impl Results {
    /// `out` is the folder that was given as `--out`.
    pub fn load(out: &Path, name: &str, notes: &mut Notes) -> Result<Self> {
        let folder = out.join("results").join(name);
        let mut meta = Meta::read(&folder.join(META))?;
        let mark = meta.sweep.as_ref().map(|sweep| &sweep.mark);
        meta.is_left_over = last_sweep(out).is_some_and(|last| mark != Some(&last));
        let mut runs = runs_file::read(&folder.join(RUNS), &meta.columns, notes)?;
        add_checked(&mut runs, &meta.columns);
        let mut forecasts = Vec::new();
        if folder.join(FORECASTS).exists() {
            forecasts = runs_file::read_forecasts(&folder.join(FORECASTS), &meta.columns, notes)?;
        }
        meta.columns.find_swept(&runs.iter().collect::<Vec<_>>());
        Ok(Self { name: name.into(), meta, runs, forecasts })
    }

    pub fn note_doubts(all: &[Self], out: &Path, notes: &mut Notes) {
        for results in all {
            if let Some(doubt) = results.meta.doubt(&out.display().to_string()) {
                notes.add(format!("{}: {doubt}", results.name));
            }
        }
    }

    /// The experiments that have results under `out`.
    pub fn names(out: &Path) -> Vec<String> {
        let entries = entries_of(&out.join("results"));
        let folders =
            entries.filter(|entry| [RUNS, META].iter().any(|f| entry.path().join(f).is_file()));
        let mut names: Vec<_> =
            folders.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.sort();
        names
    }

    /// Each experiment under `out`, or why it cannot be read.
    pub fn load_each(out: &Path, notes: &mut Notes) -> Result<Vec<Result<Self>>> {
        let names = Self::names(out);
        if names.is_empty() {
            let help = if out.join(SHARDS).is_dir() {
                format!("it has shards; join them first, with `simbench merge {}`", out.display())
            } else {
                "give the folder that the sweep had as --out".into()
            };
            let message = format!("{} has no results/NAME/{RUNS}", out.display());
            return Err(Error::input(message).help(help));
        }
        Ok(names.iter().map(|name| Self::load(out, name, notes)).collect())
    }

    /// The experiments that `only` names, or else all.
    pub fn load_all(out: &Path, only: &[String], notes: &mut Notes) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        for (name, results) in Self::names(out).iter().zip(Self::load_each(out, notes)?) {
            if only.is_empty() || only.contains(name) {
                all.push(results?);
            }
        }
        Ok(all)
    }
}
