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

pub const OTHERS: [(&str, &str); 2] =
    [("times.vh", include_str!("times.vh")), ("bench.cc", include_str!("bench.cc"))];

pub fn write_all(folder: &Path, files: &[(String, String)]) -> Result<()> {
    files
        .iter()
        .try_for_each(|(name, text)| std::fs::write(folder.join(name), text))
        .map_err(cannot_write(folder))
}
