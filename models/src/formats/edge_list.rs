//! Plain and SNAP edge lists: two node names a line, and comments after `#` or `%`.

use simbench_kernel::{Error, Notes, Result, TextFile, Wire};

use super::{Listed, content_lines};

const SEPARATORS: [char; 2] = [',', ';'];

pub fn read(file: &TextFile, notes: &mut Notes) -> Result<Listed> {
    let mut listed = Listed::default();
    let mut lines = content_lines(file.text()).peekable();
    let first = lines.peek().copied().unwrap_or_default();
    let mut numbers_after_first = None;
    for line in lines {
        let Some(ends) = pair(line) else { return Err(not_a_pair(file, line)) };
        if !std::ptr::eq(line, first) {
            *numbers_after_first.get_or_insert(true) &= ends.iter().all(|name| is_number(name));
        }
        let [a, b] = ends.map(|name| listed.node(name));
        listed.wires.push(Wire::new(a, b));
    }
    let first_is_words = pair(first).is_some_and(|ends| !ends.iter().any(|name| is_number(name)));
    if first_is_words && numbers_after_first == Some(true) {
        return Err(Error::input("this line could be a header or a link")
            .help("start it with `#`, or name the columns `a` and `b`")
            .at(file.place_of(first)));
    }
    listed.order_by_value();
    listed.tidy(file, true, notes)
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
    (no_more && !ends.iter().any(|name| name.is_empty() || name.ends_with(SEPARATORS)))
        .then_some(ends)
}

fn not_a_pair(file: &TextFile, line: &str) -> Error {
    Error::input("expected the two nodes of a link, and nothing else")
        .help("other columns need a CSV header that names them, such as `a,b,bandwidth,delay`")
        .at(file.place_of(line))
}
