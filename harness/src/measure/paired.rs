//! `gate --paired`: two programs take turns at each run, so that noise falls on both alike.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::SystemTime;

use simbench_kernel::{Error, Result};

use super::runner::Program;
use super::sweep::{Further, run_missing};
use crate::experiment::Experiment;
use crate::store::{Build, Results, lock};

pub fn measure_in_pairs(
    experiments: &[Experiment],
    [baseline, current]: [&Path; 2],
    file: &Path,
    out: &Path,
    further: Further<2>,
) -> Result<[Vec<Results>; 2]> {
    let mark = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos().to_string();
    let program = |path: &Path, side| -> Result<Program> {
        let (path, build) = identify(path)?;
        Ok(Program { path, build, out: out.join(side), paired: Some(mark.clone()) })
    };
    let programs = [program(baseline, "baseline")?, program(current, "current")?];
    let _locks = [lock(&programs[0].out)?, lock(&programs[1].out)?];
    run_missing(experiments, &programs, file.parent().unwrap_or(Path::new("")), true, Some(further))
}

fn identify(given: &Path) -> Result<(std::path::PathBuf, Build)> {
    let unfit = |cause: String| {
        Error::input(format!("{} is not a simbench program: {cause}", given.display()))
            .help("with --paired, give the paths of two programs in place of the two folders")
    };
    let path = given.canonicalize().map_err(|cause| unfit(cause.to_string()))?;
    let output = Command::new(&path).arg("build").stdin(Stdio::null()).output();
    let output = output.map_err(|cause| unfit(cause.to_string()))?;
    let build: Build = serde_json::from_slice(&output.stdout)
        .map_err(|_| unfit("it does not describe its build".into()))?;
    Ok((path.clone(), build.with_checksum_of(&path)?))
}
