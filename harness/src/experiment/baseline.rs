//! What an experiment's speedups and answers are held against.

use std::path::{Path, PathBuf};

use simbench_kernel::Result;

use super::definition::Definition;
use crate::base::BASELINE;

#[derive(Default, PartialEq)]
pub enum Baseline {
    /// `sequential` runs in the same sweep.
    #[default]
    Measured,
    None,
    /// Its runs come from this --out folder of an earlier sweep.
    Stored(PathBuf),
}

impl Baseline {
    /// `folder` is where paths start from.
    pub fn new(definition: &Definition, folder: &Path) -> Result<Self> {
        let Some(given) = &definition.baseline else { return Ok(Self::Measured) };
        match &*given.text {
            BASELINE => Ok(Self::Measured),
            "none" => Ok(Self::None),
            path if folder.join(path).join("results").is_dir() => {
                Ok(Self::Stored(folder.join(path)))
            }
            _ => Err(given
                .error("there is no such folder of results")
                .help("give \"sequential\", \"none\", or the --out folder of a sweep")),
        }
    }
}
