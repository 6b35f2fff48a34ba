//! Results go to standard output; notes and errors go to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;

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
    notes.iter().for_each(|note| tell(format_args!("note: {note}")));
}

/// An error as one line, without the picture of its place.
pub fn one_line(error: &Error) -> String {
    let text = error.to_string().replace("\n  help: ", "; ");
    text.lines().take(2).map(str::trim).collect::<Vec<_>>().join(" ")
}

/// The error for a file that could not be written.
pub fn cannot_write<E: Display>(path: &Path) -> impl Fn(E) -> Error {
    move |cause| Error::failure(format!("cannot write {}: {cause}", path.display()))
}

/// Lines of cells in columns, two spaces apart. `right` tells which columns are flush right.
pub fn columns(lines: &[Vec<String>], right: impl Fn(usize) -> bool) -> String {
    let width = |column: usize| {
        lines.iter().filter_map(|line| line.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let pad = |(column, cell): (usize, &String)| match right(column) {
        true => format!("{cell:>0$}", widths[column]),
        false => format!("{cell:<0$}", widths[column]),
    };
    let join = |line: &Vec<String>| {
        line.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end().to_string()
    };
    lines.iter().map(join).collect::<Vec<_>>().join("\n")
}
