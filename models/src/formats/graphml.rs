//! GraphML, turned into the lists of GML so that one reader serves both.

use std::collections::{HashMap, HashSet};

use roxmltree::{Document, Node};
use simbench_kernel::{Error, Result, TextFile};

use super::entry::{Entry, MOST_NESTING};

const DRAWN_LABEL: &str = "NodeLabel";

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
    let root = document.root_element();
    let reader = Reader::new(file, root);
    let graphs = children(root, "graph").map(|graph| reader.graph(graph));
    Ok(Entry::list("", graphs.collect::<Result<_>>()?))
}

/// The XML parser recurses, so depth is checked first.
fn check_nesting(file: &TextFile) -> Result<()> {
    let mut depth = 0_usize;
    for tag in file.text().split('<').skip(1).filter(|tag| !tag.starts_with(['?', '!'])) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.contains("/>") {
            depth += 1;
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

/// The value of a key for the elements that have none of their own.
struct DefaultValue<'a> {
    /// `node`, `edge`, `graph` or `all`.
    domain: &'a str,
    name: &'a str,
    value: &'a str,
}

struct Reader<'a> {
    file: &'a TextFile,
    /// The name of each key, by its id.
    keys: HashMap<&'a str, &'a str>,
    defaults: Vec<DefaultValue<'a>>,
}

impl<'a> Reader<'a> {
    fn new(file: &'a TextFile, root: Node) -> Self {
        let mut reader = Self { file, keys: HashMap::new(), defaults: Vec::new() };
        for key in children(root, "key") {
            let Some(id) = reader.attribute(key, "id") else { continue };
            // A key without a name goes by its id.
            let name = reader.attribute(key, "attr.name").unwrap_or(id);
            reader.keys.insert(id, name);
            if let Some(value) = children(key, "default").find_map(|default| reader.text(default)) {
                let domain = reader.attribute(key, "for").unwrap_or("all");
                reader.defaults.push(DefaultValue { domain, name, value });
            }
        }
        reader
    }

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
        let tag = &self.file.text()[element.range()];
        let name = element.tag_name().name();
        tag.find(name).map_or(tag, |start| &tag[start..start + name.len()])
    }

    fn datum(&self, data: Node) -> Option<Entry<'a>> {
        // yEd keeps a node's name among its graphics.
        let labels = data.descendants().filter(|inner| inner.tag_name().name() == DRAWN_LABEL);
        if let Some(label) = labels.filter_map(|label| label.first_child()).find(Node::is_text) {
            return Some(Entry::value(DRAWN_LABEL, self.file.text()[label.range()].trim()));
        }
        let id = self.attribute(data, "key")?;
        Some(Entry::value(self.keys.get(id).copied().unwrap_or(id), self.text(data)?))
    }

    /// The element's own attributes go before its data, and those before the defaults.
    fn entries(&self, element: Node, attributes: &[&'static str]) -> Vec<Entry<'a>> {
        let own = |&name: &&'static str| Some(Entry::value(name, self.attribute(element, name)?));
        let mut entries: Vec<Entry> = attributes.iter().filter_map(own).collect();
        let lacks = |entries: &[Entry], name: &str| {
            entries.iter().all(|entry| !entry.key.eq_ignore_ascii_case(name))
        };
        let data = children(element, "data").filter_map(|data| self.datum(data));
        let data: Vec<Entry> = data.filter(|datum| lacks(&entries, datum.key)).collect();
        entries.extend(data);
        if lacks(&entries, "label")
            && let Some(drawn) = entries.iter_mut().find(|entry| entry.key == DRAWN_LABEL)
        {
            drawn.key = "label";
        }
        for &DefaultValue { domain, name, value } in &self.defaults {
            if [self.name(element), "all"].contains(&domain) && lacks(&entries, name) {
                entries.push(Entry::value(name, value));
            }
        }
        entries
    }

    /// Graphs within graphs are read as one.
    fn graph(&self, graph: Node) -> Result<Entry<'a>> {
        let inside = |name: &'static str| {
            let is_item = move |node: &Node| {
                node.tag_name().name() == name
                    && node.parent().is_some_and(|parent| parent.tag_name().name() == "graph")
            };
            graph.descendants().filter(is_item)
        };
        if let Some(odd) = inside("hyperedge").chain(inside("locator")).next() {
            let error = Error::input("hyperedges, and graphs in other files, cannot be read");
            return Err(error.at(self.file.place_of(self.name(odd))));
        }
        let ends =
            inside("edge").flat_map(|edge| ["source", "target"].map(|end| edge.attribute(end)));
        let ends: HashSet<_> = ends.collect();
        // A node that only holds others is a frame in a drawing.
        let is_group = |node: &Node| {
            children(*node, "graph").next().is_some() && !ends.contains(&node.attribute("id"))
        };

        let mut list = self.entries(graph, &[]);
        for node in inside("node").filter(|node| !is_group(node)) {
            list.push(Entry::list(self.name(node), self.entries(node, &["id"])));
        }
        for edge in inside("edge") {
            let mut entries = self.entries(edge, &["source", "target", "directed"]);
            let usual = edge.parent().and_then(|graph| graph.attribute("edgedefault"));
            if usual == Some("directed") && entries.iter().all(|entry| entry.key != "directed") {
                entries.push(Entry::value("directed", "1"));
            }
            list.push(Entry::list(self.name(edge), entries));
        }
        Ok(Entry::list(self.name(graph), list))
    }
}
