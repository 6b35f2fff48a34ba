//! `gate --paired`: two programs take turns at each run, so that noise falls on both alike.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::SystemTime;

use simbench_kernel::{Error, Result};

use super::runner::Program;
use super::sweep::{Further, run_missing};
use crate::experiment::Experiment;
use crate::store::{Build, Results, lock};

/// One of the two that are compared.
pub struct Side<'a> {
    /// A simbench program.
    pub program: PathBuf,
    pub experiments: &'a [Experiment<'a>],
}

pub fn measure_in_pairs(
    sides: [Side; 2],
    file: &Path,
    out: &Path,
    further: Further<2>,
) -> Result<[Vec<Results>; 2]> {
    let [baseline, current] = sides;
    let mark = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos().to_string();
    let programs = [
        program(&baseline, out.join("baseline"), &mark)?,
        program(&current, out.join("current"), &mark)?,
    ];
    let _locks = [lock(&programs[0].out)?, lock(&programs[1].out)?];
    run_missing(
        current.experiments,
        &programs,
        file.parent().unwrap_or(Path::new("")),
        true,
        Some(further),
    )
}

fn program<'a>(side: &Side<'a>, out: PathBuf, mark: &str) -> Result<Program<'a>> {
    let given = &side.program;
    let unfit = |cause: String| {
        Error::input(format!("{} is not a simbench program: {cause}", given.display()))
            .help("with --paired, give two simbench programs, or two builds of your own with --engine NAME")
    };
    let path = given.canonicalize().map_err(|cause| unfit(cause.to_string()))?;
    let output = Command::new(&path).arg("build").stdin(Stdio::null()).output();
    let output = output.map_err(|cause| unfit(cause.to_string()))?;
    let build: Build = serde_json::from_slice(&output.stdout)
        .map_err(|_| unfit("it does not describe its build".into()))?;
    let build = build.with_checksum_of(&path)?;
    Ok(Program { path, build, out, paired: Some(mark.into()), own_plan: Some(side.experiments) })
}
