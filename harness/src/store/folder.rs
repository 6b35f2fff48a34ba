//! An experiment's folder of results, while a sweep adds to it. No result in it is ever deleted.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use nix::unistd::{AccessFlags, access};
use simbench_kernel::{Error, Notes, Result, cannot_write};

use super::flags;
use super::generated::Generated;
use super::meta::Meta;
use super::results::{COMPARISON, FORECASTS, META, RUNS, Results};
use super::runs_file::runs_header;
use crate::base::{CsvFile, Row, csv_of_rows, entries_of, one_line, replace, write_whole};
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
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

pub fn is_read_only(out: &Path) -> bool {
    access(&out.join("results"), AccessFlags::W_OK).is_err()
}

pub struct Store {
    pub results: Results,
    folder: PathBuf,
    file: CsvFile,
    header: Vec<String>,
    users_forecast_columns: Vec<String>,
}

/// What a sweep finds in its folder.
#[derive(Default)]
pub struct Found {
    /// The rows that it can go on from.
    pub kept: Vec<Row>,
    pub forecasts: Vec<Row>,
    /// The columns that a user has added to the runs.
    users_run_columns: Vec<String>,
    users_forecast_columns: Vec<String>,
    /// The measures that engines have added to the runs that are kept.
    undeclared: Vec<String>,
    /// Why the folder as it is must first be set aside, if it must.
    pub cause: Option<String>,
}

impl Found {
    fn all_to_set_aside(cause: String) -> Self {
        Self { cause: Some(cause), ..Self::default() }
    }

    fn add_cause(&mut self, cause: &str) {
        match &mut self.cause {
            None => self.cause = Some(cause.into()),
            Some(causes) if causes.contains(cause) => {}
            Some(causes) => *causes += &format!("; {cause}"),
        }
    }
}

/// What becomes of a stored run when the sweep goes on.
enum Fate {
    Kept,
    /// It is no result of this folder's, and the sweep makes it anew.
    Dropped,
    SetAside(&'static str),
}

impl Fate {
    fn of(run: &Row, is_planned: bool, has_same_timeout: bool) -> Self {
        let status = run.text("status");
        if status == "skipped" || flags::has(run, flags::STORED) {
            Self::Dropped
        } else if !is_planned {
            Self::SetAside("some are of configurations that the file no longer has")
        } else if status == "failed" || (status == "timeout" && !has_same_timeout) {
            Self::SetAside("those that failed are run again")
        } else {
            Self::Kept
        }
    }
}

impl Store {
    pub fn look(out: &Path, experiment: &Experiment, meta: &Meta, fresh: bool) -> Found {
        let folder = out.join("results").join(&experiment.name);
        if !folder.join(RUNS).exists() && !folder.join(FORECASTS).exists() {
            return Found::default();
        }
        if fresh {
            return Found::all_to_set_aside("this sweep starts afresh".into());
        }
        // Loading makes a note only of what it had to mend or leave out.
        let mut damage = Notes::default();
        let earlier = match Results::load(out, &experiment.name, &mut damage) {
            Ok(earlier) => earlier,
            Err(error) => return Found::all_to_set_aside(one_line(&error)),
        };
        match meta.conflict(&earlier.meta) {
            // Without rows there is nothing to lose.
            Some(_) if earlier.runs.is_empty() && earlier.forecasts.is_empty() => Found::default(),
            Some(conflict) => Found::all_to_set_aside(conflict),
            None => Self::sort_out(earlier, experiment, damage.iter().next().map(Into::into)),
        }
    }

    /// Finds what can be kept of results that are of this build and machine.
    fn sort_out(earlier: Results, experiment: &Experiment, damage: Option<String>) -> Found {
        let columns = &earlier.meta.columns;
        let mut found = Found {
            users_run_columns: users_columns(&earlier.runs, &runs_header(columns)),
            users_forecast_columns: users_columns(&earlier.forecasts, &forecast_header(columns)),
            undeclared: columns.undeclared.clone(),
            cause: damage,
            ..Found::default()
        };
        let mut settings = experiment.columns.of_configuration();
        settings.extend(columns.of_configuration());
        let planned: HashSet<_> =
            experiment.configurations.iter().map(|each| each.row.key(&settings)).collect();
        let has_same_timeout =
            earlier.meta.experiment.policy.timeout_s == experiment.policy.timeout_s;
        for run in earlier.runs {
            let has_users_cells =
                found.users_run_columns.iter().any(|column| !run.text(column).is_empty());
            match Fate::of(&run, planned.contains(&run.key(&settings)), has_same_timeout) {
                Fate::Kept => found.kept.push(run),
                Fate::Dropped if has_users_cells => {
                    found.add_cause("you have written in rows that are made anew");
                }
                Fate::Dropped => {}
                Fate::SetAside(cause) => found.add_cause(cause),
            }
        }
        if earlier.meta.experiment.forecast != experiment.forecast && !earlier.forecasts.is_empty()
        {
            found.add_cause("other forecasts are asked for");
        }
        // Otherwise all are made anew, since some may be of the rows that go.
        if found.cause.is_none() {
            found.forecasts = earlier.forecasts;
        }
        found
    }

    /// Sets aside what cannot be continued, and opens the record.
    pub fn open(
        out: &Path,
        experiment: &Experiment,
        mut meta: Meta,
        fresh: bool,
        notes: &mut Notes,
    ) -> Result<Self> {
        let name = &experiment.name;
        let Found { kept, forecasts, users_run_columns, users_forecast_columns, undeclared, cause } =
            Self::look(out, experiment, &meta, fresh);
        let folder = out.join("results").join(name);
        fs::create_dir_all(&folder).map_err(cannot_write(&folder))?;
        if let Some(cause) = cause {
            let runs = if kept.is_empty() { Runs::Move } else { Runs::Copy };
            let aside = set_aside(out, name, runs).map_err(cannot_write(&folder))?;
            notes.add(format!(
                "{name}: the earlier results are now in {}: {cause}",
                aside.display()
            ));
        }
        meta.columns.add_undeclared(&undeclared);
        let header = header_with(&meta, users_run_columns);
        let file = write_record(&folder, &meta, &header, &kept)?;
        let mut store = Self {
            results: Results { name: name.clone(), meta, runs: kept, forecasts: Vec::new() },
            folder,
            file,
            header,
            users_forecast_columns,
        };
        // Written anew, since the columns may have changed.
        store.add_forecasts(forecasts)?;
        Ok(store)
    }

    pub fn finish(&mut self) -> Result<()> {
        if let Some(sweep) = &mut self.results.meta.sweep {
            sweep.is_finished = true;
        }
        self.results.meta.write(&self.folder.join(META))
    }

    /// Writes the record anew with further columns.
    pub fn add_measures(&mut self, names: &[String]) -> Result<()> {
        if names.is_empty() {
            return Ok(());
        }
        let Results { meta, runs, .. } = &mut self.results;
        meta.columns.add_undeclared(names);
        self.header = header_with(meta, self.header.clone());
        self.file = write_record(&self.folder, meta, &self.header, runs)?;
        Ok(())
    }

    pub fn add_forecasts(&mut self, rows: impl IntoIterator<Item = Row>) -> Result<()> {
        self.results.forecasts.extend(rows);
        if self.results.forecasts.is_empty() {
            return Ok(());
        }
        let path = self.folder.join(FORECASTS);
        let header = forecast_header(&self.results.meta.columns);
        let header = [header, self.users_forecast_columns.clone()].concat();
        write_whole(&path, csv_of_rows(&header, &self.results.forecasts))
    }

    /// Saves a row at once, so that it outlives an interruption.
    pub fn append(&mut self, row: Row) -> Result<()> {
        let cells = row.key(&self.header);
        self.results.runs.push(row);
        let saved = self.file.write(&cells).and_then(|()| self.file.flush());
        saved.map_err(|error| {
            error.help("the rows so far are saved; sweep again to go on from them")
        })
    }
}

/// The columns of a sweep, and then any `others`.
fn header_with(meta: &Meta, mut others: Vec<String>) -> Vec<String> {
    let known = runs_header(&meta.columns);
    others.retain(|name| !known.contains(&&**name));
    known.into_iter().map(String::from).chain(others).collect()
}

/// Returns the file of the runs, to add more to.
fn write_record(folder: &Path, meta: &Meta, header: &[String], runs: &[Row]) -> Result<CsvFile> {
    let path = folder.join(RUNS);
    // The rows are drafted, then `meta.json` is written, and then the draft is renamed. Rows of another
    // build or machine have been moved aside, so an interruption never leaves them under the new one.
    replace(&path, |draft| {
        let mut file = CsvFile::create_as(draft, &path, header)?;
        for row in runs {
            file.write(&row.key(header))?;
        }
        file.flush()?;
        meta.write(&folder.join(META))?;
        Ok(file)
    })
}

/// Writes the record that shards were merged into. Any other that is there is set aside.
pub fn save_merged(
    out: &Path,
    Results { name, meta, runs, forecasts }: &Results,
    notes: &mut Notes,
) -> Result<()> {
    check_folder(out, name)?;
    let folder = out.join("results").join(name);
    fs::create_dir_all(&folder).map_err(cannot_write(&folder))?;
    let record =
        csv_of_rows(&header_with(meta, users_columns(runs, &runs_header(&meta.columns))), runs);
    let mut forecast_columns = forecast_header(&meta.columns);
    forecast_columns.extend(users_columns(forecasts, &forecast_columns));
    let forecast_record = csv_of_rows(&forecast_columns, forecasts);
    let differs =
        |file, new: &[u8]| fs::read(folder.join(file)).is_ok_and(|earlier| earlier != new);
    if differs(RUNS, &record) || differs(FORECASTS, &forecast_record) {
        let aside = set_aside(out, name, Runs::Move).map_err(cannot_write(&folder))?;
        notes.add(format!(
            "{name}: the earlier results are now in {}: they differ from those of the shards",
            aside.display()
        ));
    }
    meta.write(&folder.join(META))?;
    if !forecasts.is_empty() {
        write_whole(&folder.join(FORECASTS), forecast_record)?;
    }
    write_whole(&folder.join(RUNS), record)
}

/// How `runs.csv` is set aside.
#[derive(Clone, Copy, PartialEq)]
enum Runs {
    Move,
    /// Some of its rows stay, and an interruption must not lose them.
    Copy,
}

/// The user's own files stay where they are.
fn set_aside(out: &Path, name: &str, runs: Runs) -> io::Result<PathBuf> {
    let results = out.join("results").join(name);
    let plots = out.join("plots").join(name);
    let mut folders = (1_u32..).map(|number| results.join(EARLIER).join(number.to_string()));
    let aside = folders.find(|folder| !folder.exists()).ok_or(io::ErrorKind::AlreadyExists)?;
    fs::create_dir_all(&aside)?;
    let had_list = Generated::open(out, name).move_to(&aside)?;
    if !had_list {
        // Without a list, simbench's files cannot be told from the user's, so all are copied.
        copy_files(&results, &aside)?;
        copy_files(&plots, &aside.join("plots"))?;
    }
    for file in [META, RUNS, FORECASTS].into_iter().filter(|file| results.join(file).exists()) {
        // `meta.json` stays too, since it marks the folder as an experiment's.
        if file == META || (file == RUNS && runs == Runs::Copy) {
            fs::copy(results.join(file), aside.join(file))?;
        } else {
            fs::rename(results.join(file), aside.join(file))?;
        }
    }
    Ok(aside)
}

fn copy_files(from: &Path, to: &Path) -> io::Result<()> {
    for entry in entries_of(from).filter(|entry| entry.path().is_file()) {
        fs::create_dir_all(to)?;
        fs::copy(entry.path(), to.join(entry.file_name()))?;
    }
    Ok(())
}

/// Checks that the experiment's folder holds neither a comparison nor the folders of other experiments.
pub fn check_folder(out: &Path, name: &str) -> Result<()> {
    let folder = out.join("results").join(name);
    if folder.join(META).exists() {
        return Ok(());
    }
    let is_taken = entries_of(&folder)
        .any(|entry| entry.path().join(META).is_file() || entry.file_name() == COMPARISON);
    if is_taken {
        Err(Error::input(format!("{} holds other results", folder.display()))
            .help("give the experiment another `name`, or give another --out"))
    } else {
        Ok(())
    }
}

/// The columns that a user has added. Rows from different shards may have different ones.
fn users_columns(rows: &[Row], known: &[impl AsRef<str>]) -> Vec<String> {
    let mut seen: HashSet<&str> = known.iter().map(AsRef::as_ref).collect();
    let names = rows.iter().flat_map(Row::iter).map(|(name, _)| name);
    names.filter(|name| seen.insert(name)).map(Into::into).collect()
}
