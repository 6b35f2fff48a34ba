//! Records the commit, the compiler and the flags for `meta.json`, and embeds the experiments that
//! `simbench init` writes.

use std::path::{Path, PathBuf};
use std::process::Command;

const SOURCES: [&str; 5] =
    ["src", "../kernel/src", "../models/src", "../backends/src", "../Cargo.lock"];

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}

fn watch(path: &str) {
    if Path::new(path).exists() {
        println!("cargo::rerun-if-changed={path}");
    }
}

fn commit() -> Option<String> {
    // A package has no repository, but `cargo package` leaves this file in it.
    if let Ok(info) = std::fs::read_to_string(".cargo_vcs_info.json") {
        return Some(info.split("\"sha1\"").nth(1)?.split('"').nth(1)?.into());
    }
    output("git", &["ls-files", "--error-unmatch", "Cargo.toml"])?;
    for file in ["HEAD", "logs/HEAD"] {
        watch(&output("git", &["rev-parse", "--git-path", file])?);
    }
    for path in SOURCES {
        watch(path);
    }
    let changes = output("git", &[&["status", "--porcelain", "--"], &SOURCES[..]].concat())?;
    Some(output("git", &["rev-parse", "HEAD"])? + if changes.is_empty() { "" } else { "-modified" })
}

/// The file at `path`, or else all files under it.
fn files(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(path) else { return vec![path.into()] };
    let mut all: Vec<_> = entries.flatten().flat_map(|entry| files(&entry.path())).collect();
    all.sort();
    all
}

/// Writes a Rust list of the experiments and flow files under `source`, each with its text.
///
/// These files are not watched, as `include_str!` would have them. Otherwise an edit of an experiment
/// would make a new build, whose sweep would start again from nothing.
fn embed(source: &str, list: &str) -> std::io::Result<()> {
    let mut entries = Vec::new();
    for file in files(Path::new(source)) {
        if file.extension().is_some_and(|ending| ending == "toml" || ending == "csv") {
            entries.push((file.display().to_string(), std::fs::read_to_string(&file)?));
        }
    }
    let out = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    std::fs::write(out.join(list), format!("&{entries:?}"))
}

fn main() -> std::io::Result<()> {
    watch("build.rs");
    embed("experiments.toml", "tour.rs")?;
    embed("experiments", "papers.rs")?;
    let variable = |name| std::env::var(name).unwrap_or_default();
    let compiler = output(&variable("RUSTC"), &["--version"]);
    let flags = variable("CARGO_ENCODED_RUSTFLAGS").replace('\u{1f}', " ");
    println!("cargo::rustc-env=SIMBENCH_COMMIT={}", commit().unwrap_or_default());
    println!("cargo::rustc-env=SIMBENCH_COMPILER={}", compiler.unwrap_or_default());
    println!("cargo::rustc-env=SIMBENCH_FLAGS={flags}");
    Ok(())
}
