//! Graphviz's DOT, turned into the lists of GML.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::iter::Peekable;

use html_escape::decode_html_entities;
use simbench_kernel::{Error, Result, TextFile};

use super::entry::{Entry, MOST_NESTING};

/// The most edges that one file may make, since `{a b} -- {c d}` multiplies.
const MOST_EDGES: usize = 5_000_000;

pub fn looks_like(text: &str) -> bool {
    let words: Vec<&str> = Tokens(text).take(4).collect();
    words.contains(&"{")
        && ["graph", "digraph", "strict"].iter().any(|word| word.eq_ignore_ascii_case(words[0]))
}

/// A name as Graphviz shows it.
pub fn unescape(text: &str) -> Cow<'_, str> {
    match text.contains(['\\', '&']) {
        true => decode_html_entities(
            &text.replace("\\\n", "").replace("\\\"", "\"").replace("\\\\", "\\"),
        )
        .into_owned()
        .into(),
        false => text.into(),
    }
}

type Attributes<'a> = Vec<[&'a str; 2]>;

struct Parser<'a> {
    file: &'a TextFile,
    tokens: Peekable<Tokens<'a>>,
    /// The latest attributes come first, since the first of a name holds.
    nodes: Vec<Attributes<'a>>,
    numbers: HashMap<&'a str, usize>,
    edges: Vec<Attributes<'a>>,
    graph: Attributes<'a>,
}

pub fn parse(file: &TextFile) -> Result<Entry<'_>> {
    let tokens = Tokens(file.text()).peekable();
    let mut parser = Parser {
        file,
        tokens,
        nodes: Vec::new(),
        numbers: HashMap::new(),
        edges: Vec::new(),
        graph: Vec::new(),
    };
    let (is_strict, is_directed) = (parser.takes("strict"), parser.takes("digraph"));
    if !is_directed && !parser.takes("graph") {
        return Err(parser.expected("`graph` or `digraph`"));
    }
    parser.block(Default::default(), 0)?;
    if parser.tokens.peek().is_some() {
        return Err(parser.expected("the end of the file, after one graph"));
    }
    let Parser { nodes, mut edges, mut graph, .. } = parser;
    let mut seen = HashSet::new();
    edges.retain(|edge| {
        let [a, b] = [edge[0][1], edge[1][1]];
        !is_strict || seen.insert(if is_directed || a < b { [a, b] } else { [b, a] })
    });
    graph.extend(is_directed.then_some(["directed", "1"]));
    let items = nodes
        .into_iter()
        .map(|node| ("node", node))
        .chain(edges.into_iter().map(|edge| ("edge", edge)));
    let items = items.map(|(key, all)| {
        Entry::list(key, all.into_iter().map(|[key, text]| Entry::value(key, text)).collect())
    });
    let list = items.chain(graph.into_iter().map(|[key, text]| Entry::value(key, text))).collect();
    Ok(Entry::list("", vec![Entry::list("graph", list)]))
}

impl<'a> Parser<'a> {
    fn takes(&mut self, word: &str) -> bool {
        self.tokens.next_if(|token| token.eq_ignore_ascii_case(word)).is_some()
    }

    fn expected(&mut self, what: &str) -> Error {
        let (error, text) = (Error::input(format!("expected {what}")), self.file.text().trim_end());
        match self.tokens.peek() {
            Some(token) => error.at(self.file.place_of(token)),
            None => {
                error.help("is the file cut short?").at(self.file.place_of(&text[text.len()..]))
            }
        }
    }

    fn name(&mut self) -> Result<&'a str> {
        let inside = |token: &'a str| match token.chars().next()? {
            '"' => token[1..].strip_suffix('"'),
            '<' => token[1..].strip_suffix('>'),
            _ => Some(token).filter(|token| {
                token.starts_with(is_in_a_name)
                    || (token.starts_with('-') && !["-", "--", "->"].contains(token))
            }),
        };
        let name =
            self.tokens.peek().copied().and_then(inside).ok_or_else(|| self.expected("a name"))?;
        self.tokens.next();
        Ok(name)
    }

    fn attributes(&mut self) -> Result<Attributes<'a>> {
        let mut all = Vec::new();
        while self.takes("[") {
            while !self.takes("]") {
                let key = self.name()?;
                let value =
                    if self.takes("=") { self.name()? } else { return Err(self.expected("`=`")) };
                // `\N` stands for the node's own name.
                all.extend((value != "\\N").then_some([key, value]));
                _ = self.takes(",") || self.takes(";");
            }
        }
        all.reverse();
        Ok(all)
    }

    /// A graph or subgraph from its name on, with the defaults for nodes and edges. Returns its nodes.
    fn block(&mut self, mut defaults: [Attributes<'a>; 2], depth: usize) -> Result<Vec<&'a str>> {
        if !self.takes("{") && (self.name().is_err() || !self.takes("{")) {
            return Err(self.expected("`{`"));
        }
        if depth > MOST_NESTING {
            return Err(
                self.expected(&format!("subgraphs that are nested at most {MOST_NESTING} deep"))
            );
        }
        let mut members = Vec::new();
        while !self.takes("}") {
            if let Some(kind) = ["node", "edge", "graph"].iter().position(|word| self.takes(word)) {
                let given = self.attributes()?;
                defaults.get_mut(kind).unwrap_or(&mut self.graph).splice(0..0, given);
            } else if !self.takes(";") {
                members.extend(self.statement(&defaults, depth)?);
            }
        }
        let mut seen = HashSet::new();
        members.retain(|&name| seen.insert(name));
        Ok(members)
    }

    /// A setting, some nodes or a chain of edges. Returns the nodes in it.
    fn statement(&mut self, defaults: &[Attributes<'a>; 2], depth: usize) -> Result<Vec<&'a str>> {
        let mut chain: Vec<Vec<&str>> = Vec::new();
        while chain.is_empty() || self.takes("--") || self.takes("->") {
            if self.takes("subgraph") || self.tokens.peek() == Some(&"{") {
                chain.push(self.block(defaults.clone(), depth + 1)?);
                continue;
            }
            let mut names = Vec::new();
            while names.is_empty() || self.takes(",") {
                let name = self.name()?;
                if chain.is_empty() && self.takes("=") {
                    let value = self.name()?;
                    self.graph.push([name, value]);
                    return Ok(Vec::new());
                }
                // A port says only where an edge is drawn.
                while self.takes(":") {
                    self.name()?;
                }
                if *self.numbers.entry(name).or_insert(self.nodes.len()) == self.nodes.len() {
                    self.nodes.push([&[["id", name]], &defaults[0][..]].concat());
                }
                names.push(name);
            }
            chain.push(names);
        }
        let given = self.attributes()?;
        for name in chain[0].iter().filter(|_| chain.len() == 1) {
            self.nodes[self.numbers[name]].splice(1..1, given.iter().copied());
        }
        for [from, to] in chain.array_windows() {
            if self.edges.len() + from.len() * to.len() > MOST_EDGES {
                return Err(self.expected(&format!("at most {MOST_EDGES} edges")));
            }
            let pairs =
                from.iter().flat_map(|&a| to.iter().map(move |&b| [["source", a], ["target", b]]));
            self.edges.extend(pairs.map(|ends| [&ends[..], &given, &defaults[1]].concat()));
        }
        Ok(chain.concat())
    }
}

fn is_in_a_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.' || !(c.is_ascii() || c.is_whitespace())
}

/// Names, strings with their quotes, and signs; without comments.
struct Tokens<'a>(&'a str);

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let mut rest = self.0.trim_start();
        while let Some((_, end)) = [("//", "\n"), ("#", "\n"), ("/*", "*/")]
            .iter()
            .find(|comment| rest.starts_with(comment.0))
        {
            rest = rest.split_once(end)?.1.trim_start();
        }
        let (first, mut is_escaped, mut depth) = (rest.chars().next()?, false, 0);
        let after = &rest[first.len_utf8()..];
        let length = match first {
            '"' => after
                .find(|c| {
                    let is_end = c == '"' && !is_escaped;
                    is_escaped = c == '\\' && !is_escaped;
                    is_end
                })
                .map(|at| at + 1),
            '<' => after
                .find(|c| {
                    depth += i32::from(c == '<') - i32::from(c == '>');
                    depth < 0
                })
                .map(|at| at + 1),
            '-' if after.starts_with(['-', '>']) => Some(1),
            _ if first == '-' || is_in_a_name(first) => after.find(|c| !is_in_a_name(c)),
            _ => Some(0),
        };
        let token;
        (token, self.0) = rest.split_at(first.len_utf8() + length.unwrap_or(after.len()));
        Some(token)
    }
}
