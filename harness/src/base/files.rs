//! Writes files so that nothing is lost.

use std::fs;
use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Result, Value, cannot_write};

use super::case::Case;

/// Writes a file so that it is never seen half written.
pub fn write_whole(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    replace(path, |draft| fs::write(draft, content).map_err(cannot_write(path)))
}

pub fn replace<T>(path: &Path, write: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let draft = path.with_added_extension("part");
    let written = write(&draft)
        .and_then(|value| fs::rename(&draft, path).map(|()| value).map_err(cannot_write(path)));
    written.inspect_err(|_| _ = fs::remove_file(&draft))
}

/// Checks that a file can be written before any time is spent, and leaves it as it was.
pub fn check_writable(path: &Path) -> Result<()> {
    let existed = path.symlink_metadata().is_ok();
    if existed && !path.is_file() && !path.is_dir() {
        // Opening a pipe would end its reader's input.
        return Ok(());
    }
    let opened = std::fs::File::options().append(true).create(true).open(path);
    opened.map_err(|cause| Error::input(format!("cannot write {}: {cause}", path.display())))?;
    if !existed {
        _ = std::fs::remove_file(path);
    }
    Ok(())
}

/// Checks that each output can be written, and is neither an input nor another output.
pub fn check_outputs<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    case: &Case,
) -> Result<()> {
    let mut taken = Vec::new();
    for (_, value) in case.params.iter() {
        if let Value::Path(input) = value {
            taken.extend(identity(input));
        }
    }
    for path in outputs {
        check_writable(path)?;
        // A device, such as /dev/null, can take any number of outputs.
        let Some(file) = identity(path).filter(|file| file.is_file() || !file.exists()) else {
            continue;
        };
        if taken.contains(&file) {
            return Err(Error::input(format!(
                "{} is also an input or another output",
                path.display()
            ))
            .help("give another name"));
        }
        taken.push(file);
    }
    Ok(())
}

/// The one name of a file, which need not exist yet.
fn identity(path: &Path) -> Option<PathBuf> {
    if let Ok(existing) = path.canonicalize() {
        return Some(existing);
    }
    let folder = Path::new(".").join(path).parent()?.canonicalize().ok()?;
    Some(folder.join(path.file_name()?))
}

/// Those that can be read, and none if the folder is missing.
pub fn entries_of(folder: &Path) -> impl Iterator<Item = fs::DirEntry> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten()
}

pub fn this_program() -> Result<PathBuf> {
    std::env::current_exe()
        .map_err(|cause| Error::failure(format!("cannot find this program: {cause}")))
}
