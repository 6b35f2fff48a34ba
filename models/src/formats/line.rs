//! A line of words, for the formats that are made of such lines.

use simbench_kernel::{Error, Param, Result, TextFile};

use super::cells::content_lines;
use super::link_list::LinkList;
use super::values::quantity;

/// The most nodes or links that a header may claim.
const MOST: u32 = 4_000_000_000;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    file: &'a TextFile,
    pub text: &'a str,
}

/// The lines that are neither empty nor comments.
pub fn lines(file: &TextFile) -> impl Iterator<Item = Line<'_>> + Clone {
    content_lines(file.text()).map(|text| Line::new(file, text))
}

fn is_whole(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Line<'a> {
    pub fn new(file: &'a TextFile, text: &'a str) -> Self {
        Self { file, text }
    }

    /// The first of `lines`.
    pub fn header(file: &'a TextFile, lines: &mut impl Iterator<Item = Self>) -> Result<Self> {
        lines.next().ok_or_else(|| Error::input(format!("{} has no nodes or links", file.name())))
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.file.place_of(self.text))
    }

    /// The error for a header that promises more than the file has.
    pub fn cut_short(&self, claimed: u32, found: usize, what: &str) -> Error {
        self.error(format!("this promises {claimed} {what}, but the file has {found}"))
            .help("is it cut short?")
    }

    pub fn words(&self) -> std::str::SplitWhitespace<'a> {
        self.text.split_whitespace()
    }

    /// How many words there are, if all are whole numbers.
    pub fn wholes(&self) -> Option<usize> {
        self.words().try_fold(0, |count, word| is_whole(word).then_some(count + 1))
    }

    /// The first words. `what` describes them.
    pub fn first<const N: usize>(&self, what: &str) -> Result<[&'a str; N]> {
        let mut words = self.words();
        let first = [(); N].map(|()| words.next().unwrap_or_default());
        if first.contains(&"") { Err(self.error(format!("expected {what}"))) } else { Ok(first) }
    }

    /// All the words.
    pub fn exactly<const N: usize>(&self, what: &str) -> Result<[&'a str; N]> {
        match self.words().nth(N) {
            Some(_) => Err(self.error(format!("expected {what}, and nothing else"))),
            None => self.first(what),
        }
    }

    pub fn at<T>(&self, word: &str, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.at(self.file.place_of(word)))
    }

    pub fn count(&self, word: &str) -> Result<u32> {
        let count = word.parse().ok().filter(|&count| count <= MOST);
        self.at(
            word,
            count.ok_or_else(|| {
                Error::input(format!("expected a count, up to the limit of {MOST}"))
            }),
        )
    }

    pub fn node(&self, word: &str, list: &LinkList) -> Result<u32> {
        let found = simbench_kernel::Topology::find(list, word).map(|node| node.0);
        self.at(
            word,
            found.ok_or_else(|| Error::input(format!("the file declares no node `{word}`"))),
        )
    }

    pub fn quantity(&self, kind: &Param, word: &str, unit: &str) -> Result<u64> {
        self.at(word, quantity(kind, word, unit))
    }
}
