//! Which build of a user's engine this is.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use simbench_kernel::{Error, Result};

use crate::base::{process, tools};

/// What is in these came with the system, and is no part of the engine.
const SYSTEM_FOLDERS: [&str; 6] = ["/bin", "/lib", "/lib64", "/usr/bin", "/usr/lib", "/usr/lib64"];

/// The files that make up an engine. The first is the program itself, if that is known.
pub struct Build(Vec<PathBuf>);

/// How the engine is started, which decides where its libraries are found.
pub struct Start<'a> {
    pub folder: PathBuf,
    /// If its command sets one.
    pub library_path: Option<&'a str>,
}

impl Build {
    /// The `programs` with the libraries of their own that they load, and all that is in the `inputs`.
    pub fn new(mut programs: Vec<PathBuf>, start: &Start, inputs: &[PathBuf]) -> Result<Self> {
        if programs.iter().any(|program| is_own(program)) {
            programs.retain(|program| is_own(program));
        }
        let libraries: Vec<PathBuf> =
            programs.iter().flat_map(|program| own_libraries(program, start)).collect();
        let mut files = programs;
        files.extend(libraries);
        for input in inputs {
            add_files(input, &mut files)?;
        }
        Ok(Self(files))
    }

    /// Of the files' contents, so that a copy elsewhere has the same.
    pub fn checksum(&self) -> Result<String> {
        const BLOCK_BYTES: u64 = 1 << 20;
        let mut sum = 0;
        let mut block = Vec::new();
        for path in &self.0 {
            let mut file = File::open(path).map_err(unreadable(path))?;
            loop {
                block.clear();
                file.by_ref()
                    .take(BLOCK_BYTES)
                    .read_to_end(&mut block)
                    .map_err(unreadable(path))?;
                if block.is_empty() {
                    break;
                }
                sum = tools::checksum(sum, &block);
            }
        }
        Ok(format!("{sum:016x}"))
    }

    /// What is checked out where the program lies, with `-dirty` if tracked files have changed.
    pub fn commit(&self) -> Option<String> {
        let program = self.0.first()?.canonicalize().ok()?;
        let mut git = Command::new("git");
        git.args([
            "--no-optional-locks",
            "describe",
            "--always",
            "--dirty",
            "--abbrev=40",
            "--exclude=*",
        ]);
        Some(process::output(git.current_dir(program.parent()?)).ok()?.trim().into())
    }
}

fn is_own(file: &Path) -> bool {
    !SYSTEM_FOLDERS.iter().any(|folder| file.starts_with(folder))
}

/// Whether a file can be run, by itself or by an interpreter.
pub fn is_program(file: &Path) -> bool {
    const SCRIPTS: [&str; 10] = ["py", "sh", "tcl", "pl", "rb", "js", "jl", "lua", "jar", "R"];
    let is_executable = file.metadata().is_ok_and(|facts| facts.permissions().mode() & 0o111 != 0);
    is_executable || file.extension().is_some_and(|own| SCRIPTS.iter().any(|known| own == *known))
}

/// A file that is no program has none.
fn own_libraries(program: &Path, start: &Start) -> Vec<PathBuf> {
    let mut ldd = Command::new("ldd");
    ldd.arg(std::path::absolute(program).unwrap_or_default()).current_dir(&start.folder);
    if let Some(path) = start.library_path {
        ldd.env("LD_LIBRARY_PATH", path);
    }
    let listing = process::output(&mut ldd).unwrap_or_default();
    // A line is `name => path (address)`, or `path (address)`.
    let library = |line: &str| {
        let (line, _) = line.trim().rsplit_once(" (")?;
        Some(start.folder.join(line.split_once(" => ").map_or(line, |(_, path)| path)))
    };
    listing.lines().filter_map(library).filter(|path| path.is_file() && is_own(path)).collect()
}

/// Hidden files and Python's caches change by themselves, and a link to a folder may lead in a circle.
fn add_files(input: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    if !input.metadata().map_err(unreadable(input))?.is_dir() {
        files.push(input.into());
        return Ok(());
    }
    let entries = input.read_dir().map_err(unreadable(input))?;
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_folder = path.is_dir() && !path.is_symlink();
        if (path.is_file() || is_folder) && !name.starts_with('.') && name != "__pycache__" {
            add_files(&path, files)?;
        }
    }
    Ok(())
}

fn unreadable(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |cause| Error::input(format!("cannot read {}: {cause}", path.display()))
}
