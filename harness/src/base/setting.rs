//! Users' keys and values, with their places.

use std::ops::Range;
use std::sync::Arc;

use simbench_kernel::{Error, Param, Params, Result, TextFile, Value};

/// A piece of the user's text, with its place if it came from a file.
#[derive(Clone, Debug)]
pub struct Located {
    pub text: String,
    pub place: Option<(Arc<TextFile>, Range<usize>)>,
}

impl Located {
    /// Other text, with this one's place.
    pub fn with_text(&self, text: String) -> Self {
        Self { text, place: self.place.clone() }
    }

    /// Its bytes in its file.
    pub fn span(&self) -> Option<&Range<usize>> {
        self.place.as_ref().map(|(_, span)| span)
    }

    /// An error that points at this text.
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.locate(Error::input(message))
    }

    /// Gives an error this text's place.
    pub fn locate(&self, error: Error) -> Error {
        match &self.place {
            Some((file, span)) => error.at(file.place(span.clone())),
            None => error,
        }
    }

    pub fn parse(&self, param: &Param) -> Result<Value> {
        param.parse(&self.text).map_err(|error| self.locate(error))
    }

    pub fn real(&self, param: &Param) -> Result<f64> {
        Ok(self.parse(param)?.number().unwrap_or_default())
    }

    /// The value as its parameter writes it, whichever way the user did.
    pub fn word(&self, param: &Param) -> Result<String> {
        Ok(param.kind().show(&self.parse(param)?))
    }

    pub fn whole(&self, param: &Param) -> Result<u64> {
        Ok(if let Value::Whole(whole) = self.parse(param)? { whole } else { 0 })
    }
}

impl From<&str> for Located {
    fn from(text: &str) -> Self {
        Self { text: text.into(), place: None }
    }
}

/// `key = value`.
#[derive(Clone, Debug)]
pub struct Setting {
    pub key: Located,
    pub value: Located,
}

/// The declaration that `key` names. `what` describes it in the error: "parameter of grid".
pub fn declaration<'a>(declared: &'a [Param], key: &Located, what: &str) -> Result<&'a Param> {
    let found = declared.iter().rfind(|param| param.is_called(&key.text));
    found.ok_or_else(|| {
        let names = Params::distinct(declared).into_iter().flat_map(|param| param.names());
        let error = key.locate(Error::unknown(what, &key.text, names));
        match key.text.trim_end_matches('s') {
            "worker" | "seed" | "backend" | "repeat" => error
                .help("it belongs directly under [[experiment]], or is a flag such as --workers"),
            _ => error,
        }
    })
}
