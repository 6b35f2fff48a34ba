//! `simbench init`.

use std::io::{ErrorKind, Write};
use std::path::Path;

use simbench_kernel::{Error, Result, cannot_write};

use crate::base::console;

/// A copy of the checkout's `experiments.toml`. Editing that one must not make a new build, whose
/// sweep would start again from nothing.
const TOUR: &str = include_str!("tour.toml");

pub fn init(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(cannot_write(folder))?;
    let path = folder.join("experiments.toml");
    let shown = path.strip_prefix(".").unwrap_or(&path).display();
    match std::fs::File::create_new(&path).and_then(|mut file| file.write_all(TOUR.as_bytes())) {
        Ok(()) => console::print(format!("wrote {shown}; run it with `simbench sweep {shown}`")),
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {
            Err(Error::input(format!("{shown} exists already"))
                .help("move it, or name another folder"))
        }
        Err(cause) => Err(cannot_write(&path)(cause)),
    }
}
