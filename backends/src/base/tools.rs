//! Finding and running other programs, and keeping what they build.

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use simbench_kernel::{Error, Result, Scratch, cannot_write};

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

/// Runs a program to its end, and gives each line of its standard output to `on_line`.
pub fn stream(command: &mut Command, mut on_line: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let name =
        Path::new(command.get_program()).file_name().unwrap_or_default().display().to_string();
    let lost = |cause| Error::failure(format!("cannot run {name}: {cause}"));
    let mut child = command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(lost)?;
    let stderr = child.stderr.take();
    let complaints = std::thread::spawn(move || {
        let mut bytes = Vec::new();
        _ = stderr.map(|mut pipe| pipe.read_to_end(&mut bytes));
        String::from_utf8_lossy(&bytes).into_owned()
    });
    let mut lines =
        child.stdout.take().into_iter().flat_map(|pipe| BufReader::new(pipe).split(b'\n'));
    if let Err(error) =
        lines.try_for_each(|line| on_line(&String::from_utf8_lossy(&line.map_err(lost)?)))
    {
        _ = child.kill().and_then(|()| child.wait());
        return Err(error);
    }
    match child.wait().map_err(lost)? {
        status if status.success() => Ok(()),
        status => Err(Error::failure(format!(
            "{name} ended with {status}{}",
            excerpt(&complaints.join().unwrap_or_default())
        ))),
    }
}

/// Runs a program to its end, and returns its standard output.
pub fn output(command: &mut Command) -> Result<String> {
    const MOST_BYTES: usize = 100_000_000;
    let mut text = String::new();
    stream(command, |line| {
        text.extend([line, "\n"]);
        if text.len() > MOST_BYTES {
            // The results come last, so the older half can go.
            text.drain(..text.floor_char_boundary(MOST_BYTES / 2));
        }
        Ok(())
    })?;
    Ok(text)
}

/// The first lines that speak of an error, or else the last lines.
fn excerpt(said: &str) -> String {
    let lines: Vec<&str> = said.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let errors: Vec<&str> = lines
        .iter()
        .copied()
        .filter(|line| line.to_lowercase().contains("error"))
        .take(3)
        .collect();
    let shown =
        if errors.is_empty() { &lines[lines.len().saturating_sub(3)..] } else { &errors[..] };
    shown.iter().map(|line| format!("; {line}")).collect()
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
    let text = inputs.join("\0");
    let words = text
        .as_bytes()
        .chunks(8)
        .map(|word| word.iter().fold(0, |all, &byte| all << 8 | u64::from(byte)));
    let key = words.fold(text.len() as u64, |key, word| simbench_kernel::hash([key, word]));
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
        let (built, draft) =
            (build(scratch.path())?, file.with_extension(std::process::id().to_string()));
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
