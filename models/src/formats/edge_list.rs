//! Plain and SNAP edge lists: two node names a line, and comments after `#` or `%`.

use simbench_kernel::{Error, Notes, Result, TextFile, Wire};

use super::{Listed, content_lines, link_table};

const SEPARATORS: [char; 2] = [',', ';'];

pub fn read(file: &TextFile, notes: &mut Notes) -> Result<Listed> {
    let mut listed = Listed::default();
    for line in content_lines(file.text()).skip(usize::from(has_header(file)?)) {
        let Some(ends) = pair(line) else { return Err(not_a_pair(file, line)) };
        let [a, b] = ends.map(|name| listed.node(name));
        listed.wires.push(Wire::new(a, b));
    }
    listed.order_by_value();
    listed.tidy(file, true, notes)
}

fn has_header(file: &TextFile) -> Result<bool> {
    let mut lines = content_lines(file.text()).peekable();
    let first = lines.next().unwrap_or_default();
    let Some(words) = pair(first).filter(|ends| !ends.iter().any(|name| is_number(name))) else {
        return Ok(false);
    };
    let numbers_follow = lines.peek().is_some() && lines.filter_map(pair).flatten().all(is_number);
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

fn pair(line: &str) -> Option<[&str; 2]> {
    // Only numbers make it plain that a line with a comma is a link and not a header.
    if let Some((a, b)) = line.split_once(SEPARATORS)
        && is_number(a.trim())
    {
        return is_number(b.trim()).then_some([a.trim(), b.trim()]);
    }
    let mut words = line.split_whitespace().take_while(|word| !word.starts_with('#'));
    let ends = [words.next()?, words.next()?].map(|name| name.trim_matches('"'));
    // networkx ends a line with the link's attributes, even if there are none.
    let no_more = words.all(|word| word == "{}");
    (no_more && !ends.iter().any(|name| name.is_empty() || name.contains(SEPARATORS)))
        .then_some(ends)
}

fn not_a_pair(file: &TextFile, line: &str) -> Error {
    Error::input("expected the two nodes of a link, and nothing else")
        .help("commas and other columns need a CSV header, such as `a,b,bandwidth,delay`")
        .at(file.place_of(line))
}
