//! An experiment's folder of results.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};
use simbench_kernel::{Error, Result};

use super::progress::Progress;
use crate::console::cannot_write;
use crate::csv_file::CsvFile;
use crate::experiment::Experiment;
use crate::machine;
use crate::row::Row;

/// The version of the files in a results folder.
const FORMAT_VERSION: u32 = 1;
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
    pub results: PathBuf,
    pub plots: PathBuf,
    header: Vec<String>,
    runs: CsvFile,
}

impl Store {
    /// Moves any earlier results aside, and starts the record.
    pub fn create(out: &Path, experiment: &Experiment, progress: &Progress) -> Result<Self> {
        let [results, plots] =
            ["results", "plots"].map(|kind| out.join(kind).join(&experiment.name));
        fs::create_dir_all(&results).map_err(cannot_write(&results))?;
        if let Some(aside) = move_aside(&results, &plots).map_err(cannot_write(&results))? {
            progress.tell(&format!("note: the earlier results are now in {}", aside.display()));
        }
        let columns = &experiment.columns;
        let measures = columns.measures.iter().map(String::as_str);
        let header = ["status", "repeat"].into_iter().chain(columns.of_configuration());
        let header: Vec<String> = header.chain(measures).chain(["error"]).map(Into::into).collect();
        let runs = CsvFile::create(&results.join("runs.csv"), &header)?;
        let mut store = Self { results, plots, header, runs };
        store.runs.flush()?;
        let path = store.meta_path();
        fs::write(&path, format!("{:#}\n", meta(experiment))).map_err(cannot_write(&path))?;
        Ok(store)
    }

    pub fn runs_path(&self) -> PathBuf {
        self.results.join("runs.csv")
    }

    pub fn meta_path(&self) -> PathBuf {
        self.results.join("meta.json")
    }

    /// Saves a row at once, so that it outlives an interruption.
    pub fn append(&mut self, row: &Row) -> Result<()> {
        self.runs.write(&row.key(&self.header))?;
        self.runs.flush()
    }
}

fn move_aside(results: &Path, plots: &Path) -> io::Result<Option<PathBuf>> {
    let mut old = fs::read_dir(results)?.collect::<io::Result<Vec<_>>>()?;
    old.retain(|entry| entry.file_name() != EARLIER);
    if old.is_empty() {
        return Ok(None);
    }
    let mut folders = (1_u32..).map(|number| results.join(EARLIER).join(number.to_string()));
    let aside = folders.find(|folder| !folder.exists()).ok_or(io::ErrorKind::AlreadyExists)?;
    fs::create_dir_all(&aside)?;
    old.iter().try_for_each(|entry| fs::rename(entry.path(), aside.join(entry.file_name())))?;
    if plots.is_dir() {
        // Plots that cannot be moved are drawn over, and can be drawn again from their results.
        _ = fs::rename(plots, aside.join("plots"));
    }
    Ok(Some(aside))
}

fn meta(experiment: &Experiment) -> Value {
    let mut params = Map::new();
    for case in &experiment.cases {
        case.texts().into_iter().for_each(|(name, text)| note(&mut params, name, text.into()));
    }
    let (mut lists, mut options) = (Map::new(), Map::new());
    experiment.cases.iter().for_each(|case| note(&mut lists, "seeds", case.seed.into()));
    for engine in &experiment.engines {
        note(&mut lists, "backends", engine.backend.name().into());
        note(&mut lists, "workers", engine.workers.into());
        if let Value::Object(own) = options.entry(engine.backend.name()).or_insert(json!({})) {
            engine.texts().into_iter().for_each(|(name, text)| note(own, name, text.into()));
        }
    }
    json!({
        "format_version": FORMAT_VERSION,
        "build": { "version": env!("CARGO_PKG_VERSION"), "debug": cfg!(debug_assertions) },
        "machine": machine::describe(),
        "experiment": {
            "name": experiment.name,
            "model": experiment.cases.first().map(|case| case.model.name()),
            "backends": lists.get("backends"),
            "workers": lists.get("workers"),
            "seeds": lists.get("seeds"),
            "repeats": experiment.repeats,
            "timeout": experiment.timeout.map(|timeout| timeout.to_string()),
            "params": params,
            "options": options,
        },
    })
}

/// Adds a value to the list under `name`, unless it is there.
fn note(lists: &mut Map<String, Value>, name: &str, value: Value) {
    if let Value::Array(list) = lists.entry(name).or_insert(json!([]))
        && !list.contains(&value)
    {
        list.push(value);
    }
}
