//! The grammar of DOT.

use std::iter::Peekable;

use simbench_kernel::{Error, Result, TextFile};

use super::graph::{Attributes, Graph, ROOT, Subject};
use super::tokens::{Tokens, is_in_a_name, unquoted};
use crate::formats::entry::{Entry, MOST_NESTING};

/// The most edges that one statement or one file may make, since `{a b} -- {c d}` multiplies.
const MOST_EDGES: usize = 5_000_000;

pub fn parse(file: &TextFile) -> Result<Entry<'_>> {
    let mut words = Words { file, tokens: Tokens(file.text()).peekable() };
    let is_strict = words.takes("strict");
    let is_directed = words.takes("digraph");
    if !is_directed && !words.takes("graph") {
        return Err(words.expected("`graph` or `digraph`"));
    }
    words.opening()?;
    let mut parser = Parser { words, graph: Graph::new(is_strict, is_directed) };
    parser.statements(ROOT, 0)?;
    if parser.words.tokens.peek().is_some() {
        return Err(parser.words.expected("the end of the file, after one graph"));
    }
    Ok(parser.graph.entries())
}

struct Words<'a> {
    file: &'a TextFile,
    tokens: Peekable<Tokens<'a>>,
}

impl<'a> Words<'a> {
    fn takes(&mut self, word: &str) -> bool {
        self.tokens.next_if(|token| token.eq_ignore_ascii_case(word)).is_some()
    }

    fn expected(&mut self, what: &str) -> Error {
        let error = Error::input(format!("expected {what}"));
        if let Some(token) = self.tokens.peek() {
            return error.at(self.file.place_of(token));
        }
        let text = self.file.text().trim_end();
        error.help("is the file cut short?").at(self.file.place_of(&text[text.len()..]))
    }

    /// Without its outermost quotes.
    fn name(&mut self) -> Result<&'a str> {
        let token = self.tokens.peek().copied().unwrap_or_default();
        if token.starts_with('"') {
            return self.joined_strings();
        }
        let is_negative = token.starts_with('-') && !["-", "--", "->"].contains(&token);
        let plain = (token.starts_with(is_in_a_name) || is_negative).then_some(token);
        let html = token.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
        let name = plain.or(html).ok_or_else(|| self.expected("a name"))?;
        self.tokens.next();
        Ok(name)
    }

    fn joined_strings(&mut self) -> Result<&'a str> {
        let first = self.string()?;
        let mut last = first;
        while self.takes("+") {
            last = self.string()?;
        }
        let text = self.file.text();
        let place = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
        Ok(&text[place(first)..place(last) + last.len()])
    }

    fn string(&mut self) -> Result<&'a str> {
        let inside = self.tokens.peek().copied().and_then(unquoted);
        let inside = inside.ok_or_else(|| self.expected("a string that ends with a quote"))?;
        self.tokens.next();
        Ok(inside)
    }

    /// A `{`, and the name before it if there is one.
    fn opening(&mut self) -> Result<Option<&'a str>> {
        if self.takes("{") {
            return Ok(None);
        }
        match self.name() {
            Ok(name) if self.takes("{") => Ok(Some(name)),
            _ => Err(self.expected("`{`")),
        }
    }

    fn attributes(&mut self) -> Result<Attributes<'a>> {
        let mut all = Attributes::default();
        while self.takes("[") {
            while !self.takes("]") {
                let key = self.name()?;
                if !self.takes("=") {
                    return Err(self.expected("`=`"));
                }
                // `\N` stands for the node's own name, which is what no label means too.
                let value = self.name()?;
                all.set(key, if value == "\\N" { &value[..0] } else { value });
                if !self.takes(",") {
                    self.takes(";");
                }
            }
        }
        Ok(all)
    }

    fn subject(&mut self) -> Option<Subject> {
        let subjects =
            [("graph", Subject::Graph), ("node", Subject::Nodes), ("edge", Subject::Edges)];
        subjects.into_iter().find(|(word, _)| self.takes(word)).map(|(_, subject)| subject)
    }
}

struct Parser<'a> {
    words: Words<'a>,
    graph: Graph<'a>,
}

/// What stands on either side of `--`.
enum Operand {
    Nodes(Vec<usize>),
    Subgraph(usize),
}

impl<'a> Parser<'a> {
    /// Up to and with the `}`.
    fn statements(&mut self, subgraph: usize, depth: usize) -> Result<()> {
        if depth > MOST_NESTING {
            let limit = format!("subgraphs that are nested at most {MOST_NESTING} deep");
            return Err(self.words.expected(&limit));
        }
        while !self.words.takes("}") {
            if let Some(subject) = self.words.subject() {
                let given = self.words.attributes()?;
                self.graph.own_attributes(subgraph, subject).set_all(&given);
            } else if !self.words.takes(";") {
                self.statement(subgraph, depth)?;
            }
        }
        Ok(())
    }

    /// A setting, some nodes, a subgraph or a chain of edges.
    fn statement(&mut self, subgraph: usize, depth: usize) -> Result<()> {
        let mut chain = Vec::new();
        while chain.is_empty() || self.words.takes("--") || self.words.takes("->") {
            if self.words.takes("subgraph") || self.words.tokens.peek() == Some(&"{") {
                let inner = self.graph.open_subgraph(subgraph, self.words.opening()?);
                self.statements(inner, depth + 1)?;
                chain.push(Operand::Subgraph(inner));
                continue;
            }
            let name = self.words.name()?;
            if chain.is_empty() && self.words.takes("=") {
                self.graph.own_attributes(subgraph, Subject::Graph).set(name, self.words.name()?);
                return Ok(());
            }
            chain.push(Operand::Nodes(self.nodes(name, subgraph)?));
        }
        let given = self.words.attributes()?;
        if let [Operand::Nodes(nodes)] = &chain[..] {
            for &node in nodes {
                self.graph.set_node(node, &given);
            }
        }
        for sides in chain.array_windows() {
            self.join(sides, subgraph, &given)?;
        }
        Ok(())
    }

    /// A list that starts with the name `first`.
    fn nodes(&mut self, first: &'a str, subgraph: usize) -> Result<Vec<usize>> {
        let mut nodes = vec![self.graph.mention_node(first, subgraph)];
        loop {
            // A port says only where an edge is drawn.
            while self.words.takes(":") {
                self.words.name()?;
            }
            if !self.words.takes(",") {
                return Ok(nodes);
            }
            nodes.push(self.graph.mention_node(self.words.name()?, subgraph));
        }
    }

    fn join(
        &mut self,
        sides: &[Operand; 2],
        subgraph: usize,
        given: &Attributes<'a>,
    ) -> Result<()> {
        let [tails, heads] = sides.each_ref().map(|side| match side {
            Operand::Nodes(nodes) => nodes.clone(),
            Operand::Subgraph(inner) => self.graph.members(*inner).to_vec(),
        });
        if self.graph.edge_count() + tails.len() * heads.len() > MOST_EDGES {
            return Err(self.words.expected(&format!("at most {MOST_EDGES} edges")));
        }
        for &tail in &tails {
            for &head in &heads {
                self.graph.mention_edge([tail, head], subgraph, given);
            }
        }
        Ok(())
    }
}
