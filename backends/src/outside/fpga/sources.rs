//! The files that every design has.

use std::path::Path;

use simbench_kernel::{Result, cannot_write};

pub const MODULES: [(&str, &str); 5] = [
    ("router.v", include_str!("router.v")),
    ("arbiter.v", include_str!("arbiter.v")),
    ("rings.v", include_str!("rings.v")),
    ("source.v", include_str!("source.v")),
    ("scheduler.v", include_str!("scheduler.v")),
];

const OTHERS: [(&str, &str); 2] =
    [("times.vh", include_str!("times.vh")), ("bench.cc", include_str!("bench.cc"))];

#[derive(Clone)]
pub struct File {
    pub name: String,
    pub text: String,
}

pub fn fixed_files() -> Vec<File> {
    MODULES
        .iter()
        .chain(&OTHERS)
        .map(|&(name, text)| File { name: name.into(), text: text.into() })
        .collect()
}

pub fn write_all(folder: &Path, files: &[File]) -> Result<()> {
    for File { name, text } in files {
        std::fs::write(folder.join(name), text).map_err(cannot_write(folder))?;
    }
    Ok(())
}
