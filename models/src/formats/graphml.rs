//! GraphML, turned into the lists of GML so that one reader serves both.

use std::collections::HashMap;

use roxmltree::{Document, Node};
use simbench_kernel::{Error, Result, TextFile};

use super::entry::{Entry, MOST_NESTING};

pub fn looks_like(text: &str) -> bool {
    text.trim_start().starts_with('<') && text.contains("<graphml")
}

/// The whole file as one list. A document type is refused, so no entity is expanded or fetched.
pub fn parse(file: &TextFile) -> Result<Entry<'_>> {
    check_nesting(file)?;
    let document = Document::parse(file.text()).map_err(|cause| {
        let line = file.text().lines().nth(cause.pos().row as usize - 1).unwrap_or(file.text());
        Error::input(format!("this XML cannot be read: {cause}")).at(file.place_of(line))
    })?;
    let reader = Reader { file, keys: HashMap::new() };
    let root = document.root_element();
    let key = |key: Node| Some((reader.attribute(key, "id")?, reader.attribute(key, "attr.name")?));
    let reader = Reader { keys: children(root, "key").filter_map(key).collect(), ..reader };
    let graphs = children(root, "graph").map(|graph| reader.graph(graph, &reader.defaults(root)));
    Ok(Entry::list("", graphs.collect::<Result<_>>()?))
}

/// The XML parser recurses, so depth is checked first.
fn check_nesting(file: &TextFile) -> Result<()> {
    let mut depth = 0_usize;
    for tag in file.text().split('<').skip(1).filter(|tag| !tag.starts_with(['?', '!'])) {
        match (tag.starts_with('/'), tag.contains("/>")) {
            (true, _) => depth = depth.saturating_sub(1),
            (false, is_empty) => depth += usize::from(!is_empty),
        }
        if depth > MOST_NESTING {
            return Err(Error::input(format!("elements are nested more than {MOST_NESTING} deep"))
                .at(file.place_of(tag)));
        }
    }
    Ok(())
}

fn children<'a, 'i>(
    parent: Node<'a, 'i>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'i>> {
    parent.children().filter(move |child| child.is_element() && child.tag_name().name() == name)
}

/// What kind of element a default is for, its name, and its value.
type Default<'a> = (&'a str, &'a str, &'a str);

struct Reader<'a> {
    file: &'a TextFile,
    /// The name of each key, by its id.
    keys: HashMap<&'a str, &'a str>,
}

impl<'a> Reader<'a> {
    fn attribute(&self, element: Node, name: &str) -> Option<&'a str> {
        Some(&self.file.text()[element.attribute_node(name)?.range_value()])
    }

    fn text(&self, element: Node) -> Option<&'a str> {
        // All of the content, so that a value with a comment in it is refused and not cut short.
        let content = element.first_child()?.range().start..element.last_child()?.range().end;
        let text = self.file.text()[content].trim();
        Some(
            text.strip_prefix("<![CDATA[")
                .and_then(|text| text.strip_suffix("]]>"))
                .unwrap_or(text),
        )
    }

    /// The element's name, as it stands in the file.
    fn name(&self, element: Node) -> &'a str {
        let (tag, name) = (&self.file.text()[element.range()], element.tag_name().name());
        tag.find(name).map_or(tag, |start| &tag[start..start + name.len()])
    }

    /// A key without a name goes by its id.
    fn datum(&self, data: Node) -> Option<(&'a str, &'a str)> {
        let id = self.attribute(data, "key")?;
        Some((self.keys.get(id).copied().unwrap_or(id), self.text(data)?))
    }

    fn defaults(&self, root: Node) -> Vec<Default<'a>> {
        let default = |key: Node| {
            let value = self.text(children(key, "default").next()?)?;
            Some((
                self.attribute(key, "for").unwrap_or("all"),
                self.attribute(key, "attr.name")?,
                value,
            ))
        };
        children(root, "key").filter_map(default).collect()
    }

    fn graph(&self, graph: Node, defaults: &[Default<'a>]) -> Result<Entry<'a>> {
        let is_odd = |node: &Node| matches!(node.tag_name().name(), "hyperedge" | "graph");
        if let Some(odd) = graph.descendants().skip(1).find(is_odd) {
            return Err(Error::input("hyperedges and graphs within graphs cannot be read")
                .at(self.file.place_of(self.name(odd))));
        }

        let item = |element: Node| {
            let key = self.name(element);
            let own = ["id", "source", "target", "directed"]
                .map(|name| Some((name, self.attribute(element, name)?)));
            let datum = |data: Node| self.datum(data);
            let defaults = defaults.iter().filter(|default| default.0 == key || default.0 == "all");
            // Of two entries with one key, the first holds.
            let all = own.into_iter().flatten().chain(children(element, "data").filter_map(datum));
            let all = all.chain(defaults.map(|&(_, name, text)| (name, text)));
            Entry::list(key, all.map(|(key, text)| Entry::value(key, text)).collect())
        };
        let mut list: Vec<Entry> =
            children(graph, "node").chain(children(graph, "edge")).map(item).collect();
        list.extend(
            children(graph, "data")
                .filter_map(|data| self.datum(data))
                .map(|(key, text)| Entry::value(key, text)),
        );
        list.extend(
            (graph.attribute("edgedefault") == Some("directed"))
                .then(|| Entry::value("directed", "1")),
        );
        Ok(Entry::list(self.name(graph), list))
    }
}
