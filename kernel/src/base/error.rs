//! Errors that say where, what, and what to do; and notes, which are not errors.

use std::any::Any;
use std::fmt;
use std::ops::Range;
use std::path::Path;

/// The result of anything in simbench that can go wrong.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A mistake in the input, or a run that failed.
#[derive(Clone, Debug, PartialEq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, Default, PartialEq)]
struct Details {
    bad_input: bool,
    declined: bool,
    message: String,
    help: Option<String>,
    place: Option<Place>,
    param: Option<&'static str>,
}

impl Error {
    /// A mistake in what the user gave.
    pub fn input(message: impl Into<String>) -> Self {
        let mut error = Self::failure(message);
        error.0.bad_input = true;
        error
    }

    /// A failure that is not the input's fault.
    pub fn failure(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    /// An engine's refusal of a scenario that it finds it cannot run. A sweep skips that row.
    pub fn declined(message: impl Into<String>) -> Self {
        let mut error = Self::input(message);
        error.0.declined = true;
        error
    }

    /// The failure of something that panicked.
    #[doc(hidden)]
    pub fn of_panic(who: &str, panic: &(dyn Any + Send)) -> Self {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let text = formatted.or_else(|| panic.downcast_ref::<&str>().copied());
        Self::failure(format!("{who} panicked: {}", text.unwrap_or("no message")))
    }

    /// A name that is none of the `known` ones. Suggests the nearest, or lists them.
    pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        const MOST_LISTED: usize = 30;
        let error = Self::input(format!("unknown {what} `{}`", name.escape_debug()));
        let known: Vec<&str> = known.into_iter().collect();
        match nearest(name, &known) {
            Some(nearest) => error.help(format!("did you mean `{nearest}`?")),
            None if known.is_empty() || known.len() > MOST_LISTED => error,
            None => error.help(format!("choose from {}", known.join(", "))),
        }
    }

    /// Adds what the user can do about it.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Puts what was being tried before the message.
    pub fn within(mut self, context: &str) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// Adds the place in a file, unless the error already has a nearer one.
    pub fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    pub(crate) fn blame_name(mut self, param: &'static str) -> Self {
        self.0.param = Some(param);
        self
    }

    /// The parameter at fault, if one was named.
    pub fn blamed(&self) -> Option<&'static str> {
        self.0.param
    }

    /// Whether it was made by [`declined`](Self::declined).
    pub fn is_declined(&self) -> bool {
        self.0.declined
    }

    /// Whether the input is at fault.
    pub fn is_bad_input(&self) -> bool {
        self.0.bad_input
    }
}

fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let name = name.to_lowercase();
    let allowed = name.chars().count().div_ceil(3);
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let edits = strsim::osa_distance(&name, &candidate);
        let is_part_of_it = name.len() >= 3 && candidate.contains(&name);
        let is_all_replaced = edits >= candidate.chars().count();
        if is_part_of_it {
            edits.min(allowed)
        } else if is_all_replaced {
            usize::MAX
        } else {
            edits
        }
    };
    let best = known.iter().copied().min_by_key(|candidate| distance(candidate))?;
    (distance(best) <= allowed).then_some(best)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Details { message, help, place, .. } = &*self.0;
        f.write_str(message)?;
        let Some(Place { file, line, column, before, marked, after }) = place else {
            if let Some(help) = help {
                write!(f, "\n  help: {help}")?;
            }
            return Ok(());
        };
        let gutter = " ".repeat(line.to_string().len());
        let indent = " ".repeat(before.chars().count());
        let carets = "^".repeat(marked.chars().count().max(1));
        write!(f, "\n{gutter}--> {file}:{line}:{column}\n{line} | {before}{marked}{after}")?;
        write!(f, "\n{gutter} | {indent}{carets}")?;
        if let Some(help) = help {
            write!(f, " {help}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

/// A stretch of a line in a file.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    file: String,
    line: usize,
    column: usize,
    before: String,
    marked: String,
    after: String,
}

impl Place {
    /// The bytes `span` of `text`, as far as they lie on one line.
    pub(crate) fn new(file: String, text: &str, span: Range<usize>) -> Self {
        const SHOWN: usize = 60;
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |newline| start + newline);
        let end = text.floor_char_boundary(span.end.clamp(start, line_end));
        let column = text[line_start..start].chars().count();
        let shown = |part: &str, skip: usize| -> String {
            let printable = |c: char| if c.is_control() { ' ' } else { c };
            part.chars().skip(skip).take(SHOWN).map(printable).collect()
        };
        Self {
            file,
            line: text[..start].matches('\n').count() + 1,
            column: column + 1,
            before: shown(&text[line_start..start], column.saturating_sub(SHOWN)),
            marked: shown(&text[start..end], 0),
            after: shown(&text[end..line_end], 0),
        }
    }
}

/// Things that the user should know about how the input was taken. Each is kept once.
#[derive(Debug, Default)]
pub struct Notes(Vec<String>);

impl Notes {
    /// Adds a note.
    pub fn add(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.0.contains(&note) {
            self.0.push(note);
        }
    }

    /// The notes, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }
}

/// The error for a file that could not be written.
pub fn cannot_write<E: fmt::Display>(path: &Path) -> impl Fn(E) -> Error {
    move |cause| Error::failure(format!("cannot write {}: {cause}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_shows_the_line_with_carets() {
        let place = Place::new("e.toml".into(), "n = 1\ndelay = 20\n", 14..16);
        let error = Error::input("no unit").help("write 20ms").at(place);
        let expected = "no unit\n --> e.toml:2:9\n2 | delay = 20\n  |         ^^ write 20ms";
        assert_eq!(error.to_string(), expected);
    }

    #[test]
    fn only_a_near_name_is_suggested() {
        let known = ["delay", "duration", "threaded-lp", "n", "k"];
        assert_eq!(nearest("dealy", &known), Some("delay"));
        assert_eq!(nearest("threaded", &known), Some("threaded-lp"));
        assert_eq!(nearest("N", &known), Some("n"));
        assert_eq!(nearest("q", &known), None);
        assert_eq!(nearest("colour", &known), None);
    }
}
