//! Temporary folders that can be removed when the process is ended from outside, too.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::error::{Result, cannot_write};

static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A folder that is removed when this is dropped.
pub struct Scratch(PathBuf);

impl Scratch {
    /// Makes one in the system's place for them.
    pub fn new() -> Result<Self> {
        Self::within(&std::env::temp_dir())
    }

    /// Makes one in `parent`.
    pub fn within(parent: &Path) -> Result<Self> {
        let mut folders = FOLDERS.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = parent
            .canonicalize()
            .and_then(|parent| tempfile::Builder::new().prefix("simbench-").tempdir_in(parent));
        let path = folder.map_err(cannot_write(parent))?.keep();
        folders.push(path.clone());
        Ok(Self(path))
    }

    /// Its whole path.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Removes them all, for a process that is about to end. No more can be made.
    pub fn remove_all() {
        let folders = FOLDERS.lock().unwrap_or_else(PoisonError::into_inner);
        for folder in folders.iter() {
            // Another thread may still be adding files.
            for _attempt in 0..10 {
                if std::fs::remove_dir_all(folder).is_ok() {
                    break;
                }
            }
        }
        std::mem::forget(folders);
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut folders = FOLDERS.lock().unwrap_or_else(PoisonError::into_inner);
        folders.retain(|folder| *folder != self.0);
        _ = std::fs::remove_dir_all(&self.0);
    }
}
