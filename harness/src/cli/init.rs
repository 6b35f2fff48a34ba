//! `simbench init`.

use std::io::Write;
use std::path::Path;

use simbench_kernel::{Error, Result, cannot_write};

use crate::base::console;

/// A copy of the checkout's `experiments.toml`. Editing that one must not make a new build, whose
/// sweep would start again from nothing.
const TOUR: &str = include_str!("tour.toml");

const KIT: [(&str, &str); 3] = [
    ("simbench.h", include_str!("kit/simbench.h")),
    ("engine.c", include_str!("kit/engine.c")),
    ("experiments.toml", include_str!("kit/engine.toml")),
];

pub fn init(folder: &Path, engine: bool) -> Result<()> {
    let files = if engine { &KIT[..] } else { &[("experiments.toml", TOUR)] };
    let shown = |name: &str| {
        let path = folder.join(name);
        path.strip_prefix(".").unwrap_or(&path).display().to_string()
    };
    if let Some((name, _)) =
        files.iter().find(|file| folder.join(file.0).symlink_metadata().is_ok())
    {
        return Err(Error::input(format!("{} exists already", shown(name)))
            .help("move it, or name another folder"));
    }
    std::fs::create_dir_all(folder).map_err(cannot_write(folder))?;
    for (name, text) in files {
        let path = folder.join(name);
        std::fs::File::create_new(&path)
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(cannot_write(&path))?;
    }
    let written: Vec<_> = files.iter().map(|file| shown(file.0)).collect();
    let build = format!("`mpicc -O2 -o {} {}`, and then ", shown("engine"), shown("engine.c"));
    console::print(format!(
        "wrote {}; run it with {}`simbench sweep {}`",
        written.join(", "),
        if engine { &build } else { "" },
        shown("experiments.toml")
    ))
}
