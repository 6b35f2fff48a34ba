//! Finding other programs, and keeping what they build.

use std::path::{Path, PathBuf};
use std::process::Command;

use simbench_kernel::{Error, Result, Scratch, cannot_write};

use super::process::output;

pub fn find(program: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).map(|folder| folder.join(program)).find(|file| file.is_file())
}

/// A program that the Debian `packages` provide.
pub fn require(program: &str, packages: &str) -> Result<PathBuf> {
    find(program).ok_or_else(|| missing(program, packages))
}

pub fn missing(what: &str, packages: &str) -> Error {
    Error::input(format!("{what} is not installed"))
        .help(format!("run `apt-get install {packages}`"))
}

/// Changes when the file is replaced.
pub fn stamp(file: &Path) -> Option<String> {
    let metadata = file.metadata().ok()?;
    let since = metadata.modified().ok()?.duration_since(std::time::UNIX_EPOCH).ok()?;
    Some(format!("{}-{}", metadata.len(), since.as_secs()))
}

/// A file of ours that is compiled on the user's machine.
pub struct Source {
    pub name: &'static str,
    pub text: &'static str,
}

/// The file `product` that a `compiler` makes from the sources, unless that is [`cached`]. `stamp`
/// changes with whatever else goes into it.
pub fn compiled(
    name: &str,
    sources: &[Source],
    stamp: &str,
    compiler: &mut Command,
    product: &str,
) -> Result<PathBuf> {
    let how = format!("{compiler:?} {stamp}");
    let mut inputs: Vec<&str> = sources.iter().map(|source| source.text).collect();
    inputs.push(&how);
    cached(name, &inputs, |folder| {
        for source in sources {
            std::fs::write(folder.join(source.name), source.text).map_err(cannot_write(folder))?;
        }
        output(compiler.current_dir(folder))?;
        Ok(folder.join(product))
    })
}

/// The file that `build` makes from `inputs`, built only if no earlier run has done so. `build` is
/// given an empty folder, and returns the file's path.
pub fn cached(
    name: &str,
    inputs: &[&str],
    build: impl FnOnce(&Path) -> Result<PathBuf>,
) -> Result<PathBuf> {
    let key = checksum(0, inputs.join("\0").as_bytes());
    let folder = cache()?;
    let file = folder.join(format!("{name}-{key:016x}"));
    if file.is_file() {
        return Ok(file);
    }
    // Another process may be building the same. Without locks, both do.
    let lock = std::fs::File::create(file.with_extension("lock")).map_err(cannot_write(&folder))?;
    _ = lock.lock();
    if !file.is_file() {
        // Make cannot work in a folder with a space in its name, which a home folder may have.
        let scratch = Scratch::new()?;
        let built = build(scratch.path())?;
        let draft = file.with_extension(std::process::id().to_string());
        std::fs::copy(built, &draft)
            .and_then(|_| std::fs::rename(&draft, &file))
            .map_err(cannot_write(&file))?;
    }
    Ok(file)
}

fn cache() -> Result<PathBuf> {
    let under = |variable, rest| {
        Some(PathBuf::from(std::env::var_os(variable).filter(|v| !v.is_empty())?).join(rest))
    };
    let folder = under("SIMBENCH_CACHE", "")
        .or_else(|| under("XDG_CACHE_HOME", "simbench"))
        .or_else(|| under("HOME", ".cache/simbench"))
        .ok_or_else(|| Error::failure("there is no home folder for what is compiled"));
    let made = folder.and_then(|f| {
        std::fs::create_dir_all(&f).and_then(|()| f.canonicalize()).map_err(cannot_write(&f))
    });
    made.map_err(|error| error.help("set SIMBENCH_CACHE to a folder"))
}

/// Goes on from the checksum of what came `before`.
pub fn checksum(before: u64, bytes: &[u8]) -> u64 {
    let word = |bytes: &[u8]| bytes.iter().fold(0, |all, &byte| all << 8 | u64::from(byte));
    let start = simbench_kernel::hash([before, bytes.len() as u64]);
    bytes.chunks(8).map(word).fold(start, |sum, word| simbench_kernel::hash([sum, word]))
}
