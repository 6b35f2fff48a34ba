//! The tables and figures that simbench has written, so that it overwrites and moves no others.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use simbench_kernel::{Notes, Result, cannot_write};

use crate::base::write_whole;

const LIST: &str = ".generated.json";

/// The files of one experiment, under `results/NAME` and `plots/NAME`.
pub struct Generated {
    out: PathBuf,
    list: PathBuf,
    /// Each file's path from `out`, and its checksum.
    checksums: BTreeMap<PathBuf, u32>,
    /// Release 0.1.0 kept no list.
    had_list: bool,
}

impl Generated {
    pub fn open(out: &Path, name: &str) -> Self {
        let list = out.join("results").join(name).join(LIST);
        let mut checksums: Option<BTreeMap<PathBuf, u32>> =
            fs::read(&list).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        if let Some(all) = &mut checksums {
            all.retain(|path, _| {
                path.components().all(|part| matches!(part, Component::Normal(_)))
            });
        }
        Self {
            out: out.into(),
            list,
            had_list: checksums.is_some(),
            checksums: checksums.unwrap_or_default(),
        }
    }

    pub fn exists(&self, path: &Path) -> bool {
        self.out.join(path).exists()
    }

    fn is_untouched(&self, path: &Path, content: &[u8]) -> bool {
        self.checksums.get(path) == Some(&crc32fast::hash(content))
    }

    /// Writes `path`, which starts from `out`. What a user has put there is renamed first.
    pub fn write(
        &mut self,
        path: &Path,
        content: impl AsRef<[u8]>,
        notes: &mut Notes,
    ) -> Result<()> {
        let file = self.out.join(path);
        let content = content.as_ref();
        if self.would_lose_an_edit(path, content) {
            let kept = set_aside(&file)?;
            notes.add(format!(
                "{} was not as simbench wrote it, and is now {}",
                file.display(),
                kept.display()
            ));
        }
        if let Some(folder) = file.parent() {
            fs::create_dir_all(folder).map_err(cannot_write(&file))?;
        }
        write_whole(&file, content)?;
        self.checksums.insert(path.into(), crc32fast::hash(content));
        Ok(())
    }

    fn would_lose_an_edit(&self, path: &Path, content: &[u8]) -> bool {
        // Release 0.1.0 kept no list, so any file may be its own, but for the data of figures.
        let is_data = path.starts_with("plots") && path.extension() == Some("csv".as_ref());
        if !self.had_list && !is_data {
            return false;
        }
        let file = self.out.join(path);
        file.is_file()
            && fs::read(&file).is_ok_and(|old| old != content && !self.is_untouched(path, &old))
    }

    /// Moves the files that are as they were written. Returns false if there is no telling.
    pub fn move_to(&mut self, aside: &Path) -> io::Result<bool> {
        for path in self.checksums.keys() {
            let file = self.out.join(path);
            if fs::read(&file).is_ok_and(|content| self.is_untouched(path, &content)) {
                let folder =
                    if path.starts_with("plots") { aside.join("plots") } else { aside.into() };
                fs::create_dir_all(&folder)?;
                // What cannot be moved is written over, and can be made again from its results.
                _ = fs::rename(file, folder.join(path.file_name().unwrap_or_default()));
            }
        }
        Ok(self.had_list)
    }
}

impl Drop for Generated {
    /// If this fails, the next writer keeps copies that it need not.
    fn drop(&mut self) {
        if !self.checksums.is_empty() {
            _ = write_whole(
                &self.list,
                serde_json::to_vec_pretty(&self.checksums).unwrap_or_default(),
            );
        }
    }
}

/// Renames a file, and returns its new path.
fn set_aside(file: &Path) -> Result<PathBuf> {
    let extension = file.extension().unwrap_or_default().display();
    let mut names =
        (1..u32::MAX).map(|number| file.with_extension(format!("edited-{number}.{extension}")));
    let kept = names.find(|name| !name.exists()).unwrap_or_default();
    fs::rename(file, &kept).map_err(cannot_write(&kept))?;
    Ok(kept)
}
