//! `meta.json`: what was run, by which build, on which machine, from which files.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Map, json};
use simbench_kernel::{Error, Measure, Notes, Params, Result, TextFile, Value, cannot_write};

use super::sweep::Sweep;
use crate::base::{Machine, Registry, Row, group_by, write_whole};
use crate::experiment::{Columns, Experiment, ForecastSpec, Outputs, Portion, RunPolicy};

/// The version of the files in a results folder.
const FORMAT_VERSION: u64 = 1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Meta {
    format_version: u64,
    pub build: Build,
    pub machine: Machine,
    /// The outside software of each backend that has any.
    #[serde(default)]
    pub software: BTreeMap<String, String>,
    /// The checksum of each input file, by its path as written.
    #[serde(default)]
    pub inputs: BTreeMap<String, String>,
    /// Two folders with the same mark were measured in pairs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub paired: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub portion: Option<Portion>,
    /// The first releases did not record this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sweep: Option<Sweep>,
    /// Whether a later sweep into the folder has left this experiment out.
    #[serde(skip)]
    pub is_left_over: bool,
    pub experiment: Described,
    pub columns: Columns,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Described {
    #[serde(flatten)]
    pub policy: RunPolicy,
    #[serde(flatten)]
    pub outputs: Outputs,
    #[serde(default)]
    pub forecast: Option<ForecastSpec>,
    /// The name, the model, and the values of every axis.
    #[serde(flatten)]
    axes: Map<String, serde_json::Value>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Build {
    pub version: String,
    pub commit: Option<String>,
    pub compiler: Option<String>,
    pub flags: Option<String>,
    pub features: Vec<String>,
    pub debug: bool,
    pub mpi_library: Option<String>,
    /// Of the program's file. It alone decides whether two builds are the same.
    pub checksum: String,
}

impl Build {
    /// This program, but for its checksum.
    pub fn this(registry: &Registry) -> Self {
        let known = |text: &str| (!text.is_empty()).then(|| text.into());
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            commit: known(env!("SIMBENCH_COMMIT")),
            compiler: known(env!("SIMBENCH_COMPILER")),
            flags: known(env!("SIMBENCH_FLAGS")),
            features: if cfg!(feature = "mpi") { vec!["mpi".into()] } else { Vec::new() },
            debug: cfg!(debug_assertions),
            mpi_library: registry
                .backend("mpi")
                .ok()
                .and_then(|mpi| mpi.software(&Params::default())),
            checksum: String::new(),
        }
    }

    pub fn with_checksum_of(self, program: &Path) -> Result<Self> {
        Ok(Self { checksum: checksum(program)?, ..self })
    }
}

impl Meta {
    pub fn is_unfinished(&self) -> bool {
        self.sweep.as_ref().is_some_and(|sweep| !sweep.is_finished)
    }

    /// Why its rows are not the whole results of the last sweep into `folder`, if they are not.
    pub fn doubt(&self, folder: &str) -> Option<String> {
        if self.is_unfinished() {
            return Some(format!("its sweep into {folder} is unfinished; sweep again to go on"));
        }
        if self.is_left_over {
            return Some(format!(
                "it was not in the last sweep of {folder}, so its rows are older"
            ));
        }
        None
    }

    /// `folder` is where the experiment's paths start from.
    pub fn new(experiment: &Experiment, build: &Build, folder: &Path) -> Result<Self> {
        let mut software = BTreeMap::new();
        for variants in group_by(&experiment.engines, |engine| engine.backend.name()) {
            let versions =
                variants.iter().filter_map(|engine| engine.backend.software(&engine.options));
            let versions: Vec<String> = versions.collect::<BTreeSet<_>>().into_iter().collect();
            if !versions.is_empty() {
                software.insert(variants[0].backend.name().into(), versions.join("; "));
            }
        }
        let input = |path: PathBuf| Ok((path.display().to_string(), checksum(&folder.join(path))?));
        let policy = experiment.policy;
        let outputs = experiment.outputs.clone();
        let mut meta = Self {
            portion: experiment.portion,
            format_version: FORMAT_VERSION,
            build: build.clone(),
            machine: Machine::this(),
            software,
            inputs: input_files(experiment).into_iter().map(input).collect::<Result<_>>()?,
            paired: None,
            sweep: None,
            is_left_over: false,
            experiment: Described {
                policy,
                outputs,
                forecast: experiment.forecast.clone(),
                axes: Map::new(),
            },
            columns: experiment.columns.clone(),
        };
        let rows: Vec<&Row> = experiment.configurations.iter().map(|each| &each.row).collect();
        meta.describe_axes(&rows, &experiment.name);
        Ok(meta)
    }

    pub fn describe_axes(&mut self, rows: &[&Row], name: &str) {
        self.experiment.axes = axes(rows, name, &self.columns);
    }

    /// An input file that is not what it was under `earlier`.
    pub fn changed_input(&self, earlier: &Self) -> Option<String> {
        changed(&self.inputs, &earlier.inputs)
    }

    pub fn read(path: &Path) -> Result<Self> {
        let file = TextFile::read(path, &mut Notes::default())?;
        let damaged = |cause| Error::input(format!("{} is damaged: {cause}", path.display()));
        let json: serde_json::Value = serde_json::from_str(file.text()).map_err(damaged)?;
        if let Some(version) = json["format_version"].as_u64().filter(|&v| v > FORMAT_VERSION) {
            return Err(Error::input(format!(
                "{} has format version {version}, and this simbench reads up to {FORMAT_VERSION}",
                path.display()
            ))
            .help("use a later simbench"));
        }
        serde_json::from_value(json).map_err(damaged)
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let json = serde_json::to_string_pretty(self).map_err(cannot_write(path))?;
        write_whole(path, json + "\n")
    }

    /// Why rows that were recorded under `earlier` cannot stand beside new ones, if they cannot.
    pub fn conflict(&self, earlier: &Self) -> Option<String> {
        if self.build.checksum != earlier.build.checksum {
            return Some("they are of another build".into());
        }
        if let Some(difference) = earlier.machine.difference_in_kind(&self.machine) {
            return Some(format!("they are of another machine ({difference})"));
        }
        if let Some(path) = self.changed_input(earlier) {
            return Some(format!("{path} has changed"));
        }
        if let Some(backend) = changed(&self.software, &earlier.software) {
            return Some(format!("the software of `{backend}` has changed"));
        }
        if self.experiment.policy.counters != earlier.experiment.policy.counters {
            return Some("`counters` has changed".into());
        }
        if self.experiment.outputs.digest != earlier.experiment.outputs.digest {
            return Some("they were not checked against this `digest`".into());
        }
        if self.paired != earlier.paired {
            return Some("they were measured in pairs".into());
        }
        None
    }
}

fn changed(ours: &BTreeMap<String, String>, theirs: &BTreeMap<String, String>) -> Option<String> {
    let differs = |key: &&String| theirs.contains_key(*key) && theirs.get(*key) != ours.get(*key);
    ours.keys().find(differs).cloned()
}

/// The files that an experiment's runs read, as they were written.
pub fn input_files(experiment: &Experiment) -> BTreeSet<PathBuf> {
    let mut files = BTreeSet::new();
    for configuration in &experiment.configurations {
        let params = experiment.case(configuration).params.iter();
        let options = experiment.engine(configuration).options.iter();
        for (_, value) in params.chain(options) {
            if let Value::Path(path) = value {
                files.insert(path.clone());
            }
        }
    }
    files
}

/// The CRC-32 and the length.
fn checksum(path: &Path) -> Result<String> {
    let sum = || -> io::Result<String> {
        let mut file = std::fs::File::open(path)?;
        let mut block = vec![0; 1 << 18];
        let mut crc = crc32fast::Hasher::new();
        let mut length = 0;
        loop {
            match file.read(&mut block)? {
                0 => return Ok(format!("{:08x}-{length}", crc.finalize())),
                read => {
                    crc.update(&block[..read]);
                    length += read;
                }
            }
        }
    };
    sum().map_err(|cause| Error::input(format!("cannot read {}: {cause}", path.display())))
}

fn axes(rows: &[&Row], name: &str, columns: &Columns) -> Map<String, serde_json::Value> {
    let mut options = Map::new();
    for own in group_by(rows.iter().copied(), |row| row.text("backend")) {
        options.insert(own[0].text("backend"), values_of_each(&columns.options, &own).into());
    }
    let entries = [
        ("name", json!(name)),
        ("model", json!(rows.first().map(|row| row.text("model")))),
        ("backends", json!(values_of("backend", rows))),
        ("workers", json!(values_of("workers", rows))),
        ("seeds", json!(values_of("seed", rows))),
        ("params", values_of_each(&columns.params, rows).into()),
        ("options", options.into()),
    ];
    entries.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

/// Each value once.
fn values_of<'a>(column: &str, rows: &[&'a Row]) -> Vec<&'a Measure> {
    let given = rows.iter().copied().filter(|row| !row.text(column).is_empty());
    group_by(given, |row| row.text(column)).iter().map(|alike| alike[0].get(column)).collect()
}

fn values_of_each(columns: &[String], rows: &[&Row]) -> Map<String, serde_json::Value> {
    let mut table = Map::new();
    for column in columns {
        let values = values_of(column, rows);
        if !values.is_empty() {
            table.insert(column.clone(), json!(values));
        }
    }
    table
}
