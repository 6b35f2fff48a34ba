//! Graphviz's DOT, turned into the lists of GML.

mod graph;
mod parser;
mod tokens;

pub use parser::parse;
pub use tokens::{looks_like, unescape};
