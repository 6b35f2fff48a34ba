//! Plain, SNAP and Orbis edge lists: two node names a line, and comments after `#` or `%`.

use std::collections::{BTreeSet, HashSet};

use simbench_kernel::{Error, Notes, Result, TextFile, Wire};

use super::attributed::listed;
use super::cells::content_lines;
use super::directions::Directions;
use super::entry::Entry;
use super::line::{Line, lines};
use super::link_list::LinkList;
use super::link_table;
use super::link_values::{LinkValues, check_single};
use super::python_dict;
use super::values::ReadOptions;
use crate::survey;

const SEPARATORS: [char; 2] = [',', ';'];
/// Headers beyond those of a table. Each is one only if neither word is a node further down.
const HEADERS: [[&str; 2]; 10] = [
    ["u", "v"],
    ["i", "j"],
    ["s", "t"],
    ["n1", "n2"],
    ["v1", "v2"],
    ["id1", "id2"],
    ["head", "tail"],
    ["start", "end"],
    ["origin", "destination"],
    ["FromNodeId", "ToNodeId"],
];

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    let mut list = LinkList::default();
    let has_header = has_header(file)?;
    if has_header && let Some(header) = lines(file).next() {
        list.pass_over(format!("the header `{}`", header.text.escape_debug()));
    }
    let values = LinkValues::new(file, &Entry::value("", ""), |text| text.into(), options);
    let mut unused_keys = BTreeSet::new();
    let mut further_columns = None;
    for line in lines(file).skip(usize::from(has_header)) {
        let Some((ends, rest)) = split(line.text) else {
            let error = line.error("expected the two nodes of a link");
            return Err(error.help(
                "names with commas or spaces between them need a CSV header, such as `a,b`",
            ));
        };
        let [a, b] = ends.map(|name| list.node(name));
        let mut wire = Wire::new(a, b);
        if let Some(attributes) = python_dict::parse(rest) {
            values.set_stated(&mut wire, &attributes)?;
            values.weigh(&mut wire, &attributes)?;
            check_single(file, &attributes)?;
            unused_keys.extend(attributes.unused());
        } else {
            check_columns(line, rest, &mut further_columns, options)?;
            line.at(line.text, options.weigh(&mut wire, rest))?;
        }
        list.wires.push(wire);
    }
    if further_columns > Some(0) && !options.weights_are_used() {
        list.pass_over("what follows the two nodes of a link");
    }
    if !unused_keys.is_empty() {
        list.pass_over(format!("the links' {}", listed(unused_keys)));
    }
    list.order_by_value();
    list.tidy(file, Directions::Unknown, options, notes)
}

/// `rest` follows the two nodes, and must have as many columns as it had on the `first` line.
fn check_columns(
    line: Line,
    rest: &str,
    first: &mut Option<usize>,
    options: &ReadOptions,
) -> Result<()> {
    if !rest.is_empty() && !options.explains_weights() {
        let error =
            Error::input("nothing says what this stands for, after the two nodes of a link");
        let help = "set `weights` to ignore, delay or bandwidth; or add a CSV header, such as `a,b,delay_ms`";
        return line.at(rest, Err(error.help(help)));
    }
    let columns = rest.split_whitespace().count();
    if *first.get_or_insert(columns) != columns {
        return Err(line
            .error("this line has another number of columns than the first")
            .help("adjacency lists cannot be read"));
    }
    Ok(())
}

fn has_header(file: &TextFile) -> Result<bool> {
    let mut rest = content_lines(file.text());
    let first = rest.next().unwrap_or_default();
    let Some(words) = ends_of(first) else { return Ok(false) };
    if words.into_iter().any(is_number) || has_attributes(first) {
        return Ok(false);
    }
    let has_more = rest.clone().next().is_some();
    let later_nodes = || rest.clone().filter_map(ends_of).flatten();
    let numbers_follow = has_more && later_nodes().all(is_number);

    // Among named nodes, `a b` is a link.
    if link_table::are_headings(words) && (numbers_follow || words[0].len() > 1) {
        return Ok(true);
    }
    let is_known = HEADERS
        .iter()
        .any(|pair| pair.iter().zip(words).all(|(known, word)| known.eq_ignore_ascii_case(word)));
    if is_known && has_more && !later_nodes().any(|node| words.contains(&node)) {
        return Ok(true);
    }
    if numbers_follow { Err(could_be_a_header(file, first)) } else { Ok(false) }
}

fn could_be_a_header(file: &TextFile, line: &str) -> Error {
    Error::input("this line could be a header or a link")
        .help("start it with `#`, or name the columns `source` and `target`; format = \"edge-list\" takes named nodes as they come")
        .at(file.place_of(line))
}

/// Refuses a file that has two words on each line, but does not look like a network.
pub fn check_plausible(file: &TextFile) -> Result<()> {
    const LOOKED_AT: usize = 10_000;
    let has_header = has_header(file)?;
    let lines = content_lines(file.text()).skip(usize::from(has_header)).take(LOOKED_AT);
    let (lines, links): (Vec<&str>, Vec<[&str; 2]>) =
        lines.filter_map(|line| Some((line, ends_of(line)?))).unzip();
    if links.iter().flatten().all(|name| is_number(name)) || has_attributes(lines[0]) {
        return Ok(());
    }
    if look_like_settings(&links) {
        return Err(Error::input("this looks like keys and their values, and not like links")
            .help("if it is a list of links, set format = \"edge-list\"")
            .at(file.place_of(lines[0])));
    }
    let comes_again = |name: &str| {
        content_lines(file.text()).skip(1).filter_map(ends_of).any(|ends| ends.contains(&name))
    };
    let is_first_a_link = links[0].into_iter().any(|name| is_number(name) || comes_again(name));
    if !has_header && links.len() > 2 && !is_first_a_link {
        return Err(could_be_a_header(file, lines[0]));
    }
    Ok(())
}

/// Whether no two rows share a word, or most read like `key value` and no value is a key too.
fn look_like_settings(rows: &[[&str; 2]]) -> bool {
    let words: HashSet<&str> = rows.iter().flatten().copied().collect();
    if rows.len() > 1 && words.len() == 2 * rows.len() {
        return true;
    }
    let is_value = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_digit() || c == '-')
            || ["true", "false"].contains(&word)
    };
    let is_setting = |&&[key, value]: &&[&str; 2]| {
        key.ends_with([':', '=']) || value.starts_with('=') || (!is_value(key) && is_value(value))
    };
    let keys: HashSet<&str> = rows.iter().map(|&[key, _]| key).collect();
    rows.iter().all(|[_, value]| !keys.contains(value))
        && 2 * rows.iter().filter(is_setting).count() >= rows.len()
}

fn is_number(name: &str) -> bool {
    survey::whole_number(name).is_some()
}

/// Whether networkx has written the line, which is then surely a link.
fn has_attributes(line: &str) -> bool {
    split(line).is_some_and(|(_, rest)| python_dict::parse(rest).is_some())
}

fn ends_of(line: &str) -> Option<[&str; 2]> {
    split(line).map(|(ends, _)| ends)
}

/// The two nodes, and what follows them but for a comment.
fn split(line: &str) -> Option<([&str; 2], &str)> {
    // Only attributes or numbers make it plain that a line with a comma is a link and not a header.
    if let Some((a, rest)) = line.split_once(SEPARATORS)
        && let Some((b, rest)) = rest.split_once(SEPARATORS)
        && !a.contains('{')
        && !b.contains('{')
        && python_dict::parse(rest.trim()).is_some()
    {
        return Some(([unquoted(a), unquoted(b)], rest.trim()));
    }
    if let Some((a, rest)) = line.split_once(SEPARATORS)
        && is_number(unquoted(a))
    {
        let (b, rest) = rest.split_once(SEPARATORS).unwrap_or((rest, ""));
        let rest = unquoted(rest.trim_end_matches(SEPARATORS));
        return is_number(unquoted(b)).then_some(([unquoted(a), unquoted(b)], rest));
    }
    // Between tabs, a name may have spaces.
    let has_tabs = line.contains('\t') && !line.split_whitespace().take(2).any(is_number);
    let is_gap = |c: char| if has_tabs { c == '\t' } else { c.is_whitespace() };
    let (a, rest) = line.split_once(is_gap)?;
    let (b, rest) = rest.trim_start().split_once(is_gap).unwrap_or((rest, ""));
    let ends = [unquoted(a), unquoted(b)];
    // Among networkx's attributes, a `#` may begin a colour.
    let attributes =
        rest.rfind('}').map(|end| rest[..=end].trim()).filter(|text| text.starts_with('{'));
    let rest = attributes.unwrap_or(rest.split('#').next()?.trim());
    let is_name = |name: &&str| {
        !name.is_empty() && !name.starts_with(['#', '{']) && !name.contains(SEPARATORS)
    };
    ends.iter().all(is_name).then_some((ends, rest))
}

fn unquoted(word: &str) -> &str {
    word.trim().trim_matches('"')
}
