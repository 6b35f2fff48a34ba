//! An experiment's folder of results, while a sweep adds to it. No result in it is ever deleted.

use std::collections::HashSet;
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::{fs, io};

use simbench_kernel::{Error, Notes, Result, cannot_write};

use super::meta::Meta;
use super::results::{FORECASTS, META, RUNS, Results};
use super::runs_file::runs_header;
use crate::base::{CsvFile, Row, one_line, replace};
use crate::experiment::{Experiment, forecast_header};

/// Where the results of earlier sweeps go.
const EARLIER: &str = "earlier";

/// Keeps other sweeps out of `out` until the file is dropped.
pub fn lock(out: &Path) -> Result<File> {
    let folder = out.join("results");
    let file = fs::create_dir_all(&folder).and_then(|()| File::create(folder.join(".lock")));
    let file =
        file.map_err(|cause| Error::input(format!("cannot write {}: {cause}", folder.display())))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => {
            Err(Error::input(format!("another sweep is writing to {}", folder.display()))
                .help("wait for it, or give another --out"))
        }
        // Some network file systems have no locks.
        _ => Ok(file),
    }
}

pub struct Store {
    pub results: Results,
    folder: PathBuf,
    file: CsvFile,
}

/// What a sweep finds in its folder.
pub struct Found {
    /// The rows that it can go on from.
    pub kept: Vec<Row>,
    pub forecasts: Vec<Row>,
    /// Why the folder as it is must first be set aside, if it must.
    pub cause: Option<String>,
}

impl Store {
    pub fn look(out: &Path, experiment: &Experiment, meta: &Meta, fresh: bool) -> Found {
        let nothing = |cause| Found { kept: Vec::new(), forecasts: Vec::new(), cause };
        if !out.join("results").join(&experiment.name).join(RUNS).exists() {
            return nothing(None);
        }
        let mut damage = Notes::default();
        let earlier = match Results::load(out, &experiment.name, &mut damage) {
            _ if fresh => return nothing(Some("this sweep starts afresh".into())),
            Err(error) => return nothing(Some(one_line(&error))),
            Ok(earlier) => earlier,
        };
        if let Some(conflict) = meta.conflict(&earlier.meta) {
            return nothing(Some(conflict).filter(|_| !earlier.runs.is_empty()));
        }
        let mut settings = experiment.columns.of_configuration();
        settings.extend(earlier.meta.columns.of_configuration());
        let planned: HashSet<_> =
            experiment.configurations.iter().map(|c| c.row.key(&settings)).collect();
        let same_timeout = earlier.meta.experiment.policy.timeout_s == experiment.policy.timeout_s;
        let mut found = nothing(damage.iter().next().map(Into::into));
        for row in earlier.runs {
            match &*row.text("status") {
                "skipped" => {}
                _ if !planned.contains(&row.key(&settings)) => {
                    found.cause =
                        Some("some are of configurations that the file no longer has".into());
                }
                "timeout" if same_timeout => found.kept.push(row),
                "failed" | "timeout" => {
                    found.cause = Some("those that failed are run again".into())
                }
                _ => found.kept.push(row),
            }
        }
        if earlier.meta.experiment.forecast != experiment.forecast && !earlier.forecasts.is_empty()
        {
            found.cause = Some("other forecasts are asked for".into());
        }
        if found.cause.is_none() {
            found.forecasts = earlier.forecasts;
        }
        found
    }

    /// Sets aside what cannot be continued, and opens the record.
    pub fn open(
        out: &Path,
        experiment: &Experiment,
        meta: Meta,
        fresh: bool,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (name, Found { kept, forecasts, cause }) =
            (&experiment.name, Self::look(out, experiment, &meta, fresh));
        let [folder, plots] = ["results", "plots"].map(|kind| out.join(kind).join(name));
        fs::create_dir_all(&folder).map_err(cannot_write(&folder))?;
        if let Some(cause) = cause {
            let aside =
                set_aside(&folder, &plots, !kept.is_empty()).map_err(cannot_write(&folder))?;
            notes.add(format!(
                "{name}: the earlier results are now in {}: {cause}",
                aside.display()
            ));
        }
        // In this order, an interruption never leaves rows under the provenance of others.
        let (path, header) = (folder.join(RUNS), runs_header(&meta.columns));
        let file = replace(&path, |draft| {
            let mut file = CsvFile::create_as(draft, &path, &header)?;
            kept.iter().try_for_each(|row| file.write(&row.key(&header)))?;
            file.flush()?;
            meta.write(&folder.join(META)).map(|()| file)
        })?;
        let mut store = Self {
            results: Results { name: name.clone(), meta, runs: kept, forecasts: Vec::new() },
            folder,
            file,
        };
        // Written anew, since the columns may have changed.
        store.add_forecasts(forecasts).map(|()| store)
    }

    pub fn add_forecasts(&mut self, rows: impl IntoIterator<Item = Row>) -> Result<()> {
        self.results.forecasts.extend(rows);
        if self.results.forecasts.is_empty() {
            return Ok(());
        }
        let (path, header) =
            (self.folder.join(FORECASTS), forecast_header(&self.results.meta.columns));
        CsvFile::write_rows(&path, &header, &self.results.forecasts).map(drop)
    }

    /// Saves a row at once, so that it outlives an interruption.
    pub fn append(&mut self, row: Row) -> Result<()> {
        let cells = row.key(&runs_header(&self.results.meta.columns));
        self.results.runs.push(row);
        let saved = self.file.write(&cells).and_then(|()| self.file.flush());
        saved.map_err(|error| {
            error.help("the rows so far are saved; sweep again to go on from them")
        })
    }
}

/// With `goes_on`, the record is copied and not moved, since some of its rows stay.
fn set_aside(results: &Path, plots: &Path, goes_on: bool) -> io::Result<PathBuf> {
    let mut folders = (1_u32..).map(|number| results.join(EARLIER).join(number.to_string()));
    let aside = folders.find(|folder| !folder.exists()).ok_or(io::ErrorKind::AlreadyExists)?;
    fs::create_dir_all(&aside)?;
    for entry in fs::read_dir(results)?.collect::<io::Result<Vec<_>>>()? {
        let (name, path) = (entry.file_name(), entry.path());
        if name == META || (name == RUNS && goes_on) {
            fs::copy(path, aside.join(name))?;
        } else if name != EARLIER {
            fs::rename(path, aside.join(name))?;
        }
    }
    if plots.is_dir() {
        // Plots that cannot be moved are drawn over, and can be drawn again from their results.
        _ = fs::rename(plots, aside.join("plots"));
    }
    Ok(aside)
}
