//! Plain, SNAP and Orbis edge lists: two node names a line, and comments after `#` or `%`.

use simbench_kernel::{Error, Notes, Result, TextFile, Wire};

use super::line::lines;
use super::link_list::LinkList;
use super::link_table;
use super::table::content_lines;
use super::values::ReadOptions;

const SEPARATORS: [char; 2] = [',', ';'];

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    let (mut list, mut width) = (LinkList::default(), None);
    for line in lines(file).skip(usize::from(has_header(file)?)) {
        let Some((ends, rest)) = split(line.text) else {
            let error = line.error("expected the two nodes of a link");
            return Err(error.help(
                "names with commas or spaces between them need a CSV header, such as `a,b`",
            ));
        };
        let [a, b] = ends.map(|name| list.node(name));
        let mut wire = Wire::new(a, b);
        if !rest.is_empty() && !options.explains_weights() {
            let error =
                Error::input("nothing says what this stands for, after the two nodes of a link");
            let help = "set `weights` to ignore, delay or bandwidth; or add a CSV header, such as `a,b,delay_ms`";
            return Err(error.help(help).at(file.place_of(rest)));
        }
        let columns = rest.split_whitespace().count();
        if !rest.contains('{')
            && !line.text.ends_with('}')
            && *width.get_or_insert(columns) != columns
        {
            return Err(line
                .error("this line has another number of columns than the first")
                .help("adjacency lists cannot be read"));
        }
        // networkx can write the weight as `{'weight': 2}`.
        let weight =
            rest.strip_prefix("{'weight':").and_then(|rest| rest.strip_suffix('}')).unwrap_or(rest);
        line.at(line.text, options.weigh(&mut wire, weight))?;
        list.wires.push(wire);
    }
    list.order_by_value();
    list.tidy(file, true, notes)
}

fn has_header(file: &TextFile) -> Result<bool> {
    let mut lines = content_lines(file.text()).peekable();
    let first = lines.next().unwrap_or_default();
    let Some((words, _)) =
        split(first).filter(|(ends, _)| !ends.iter().any(|name| is_number(name)))
    else {
        return Ok(false);
    };
    let numbers_follow =
        lines.peek().is_some() && lines.filter_map(split).flat_map(|link| link.0).all(is_number);
    match link_table::are_headings(words) {
        // Among named nodes, `a b` is a link.
        true => Ok(numbers_follow || words[0].len() > 1),
        false if numbers_follow => Err(Error::input("this line could be a header or a link")
            .help("start it with `#`, or name the columns `source` and `target`")
            .at(file.place_of(first))),
        false => Ok(false),
    }
}

fn is_number(name: &str) -> bool {
    name.parse::<i128>().is_ok()
}

/// The two nodes, and what follows them but for a comment.
fn split(line: &str) -> Option<([&str; 2], &str)> {
    // Only numbers make it plain that a line with a comma is a link and not a header.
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
    let (ends, rest) = ([unquoted(a), unquoted(b)], rest.split('#').next()?.trim());
    let is_name = |name: &&str| {
        !name.is_empty() && !name.starts_with(['#', '{']) && !name.contains(SEPARATORS)
    };
    // networkx ends a line with the link's attributes, even if there are none.
    ends.iter().all(is_name).then_some((ends, if rest == "{}" { "" } else { rest }))
}

fn unquoted(word: &str) -> &str {
    word.trim().trim_matches('"')
}
