//! Records the commit, the compiler and the flags, for `meta.json`.

use std::path::Path;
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
    SOURCES.into_iter().for_each(watch);
    let changes = output("git", &[&["status", "--porcelain", "--"], &SOURCES[..]].concat())?;
    Some(output("git", &["rev-parse", "HEAD"])? + if changes.is_empty() { "" } else { "-modified" })
}

fn main() {
    watch("build.rs");
    let variable = |name| std::env::var(name).unwrap_or_default();
    let compiler = output(&variable("RUSTC"), &["--version"]);
    let flags = variable("CARGO_ENCODED_RUSTFLAGS").replace('\u{1f}', " ");
    println!("cargo::rustc-env=SIMBENCH_COMMIT={}", commit().unwrap_or_default());
    println!("cargo::rustc-env=SIMBENCH_COMPILER={}", compiler.unwrap_or_default());
    println!("cargo::rustc-env=SIMBENCH_FLAGS={flags}");
}
