//! Results go to standard output; notes and errors go to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use simbench_kernel::{Error, Notes, Result};

/// Prints results. A reader that has gone away, like `head`, is no error.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(std::io::stdout().lock(), "{text}") {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::failure(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints a line that is not a result.
pub fn tell(text: impl Display) {
    _ = writeln!(std::io::stderr().lock(), "{text}");
}

pub fn tell_notes(notes: &Notes) {
    for note in notes.iter() {
        tell(format_args!("note: {note}"));
    }
}
