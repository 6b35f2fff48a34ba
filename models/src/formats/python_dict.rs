//! The attributes that networkx writes after a link: `{'delay': '1ms', 'weight': 2}`.

use super::entry::Entry;

/// None, if the text is no dictionary.
pub fn parse(text: &str) -> Option<Entry<'_>> {
    let inside = text.strip_prefix('{')?.strip_suffix('}')?;
    let mut entries = Vec::new();
    for item in split(inside, ',').into_iter().filter(|item| !item.trim().is_empty()) {
        let [key, value] = split(item, ':')[..] else { return None };
        if value.trim() != "None" {
            entries.push(Entry::value(plain(key), plain(value)));
        }
    }
    Some(Entry::list(text, entries))
}

/// Without its quotes, or the `np.float64(…)` that NumPy puts around a number.
fn plain(text: &str) -> &str {
    let text = text.trim();
    let wrapped =
        text.strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
    let text = wrapped.unwrap_or(text);
    let unquoted =
        ['\'', '"'].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    unquoted.unwrap_or(text)
}

/// At each `mark` that is in no string and no brackets.
fn split(text: &str, mark: char) -> Vec<&str> {
    let mut open_quote = None;
    let mut is_escaped = false;
    let mut depth = 0;
    let is_separator = |c: char| {
        match (open_quote, c) {
            (Some(quote), _) if c == quote && !is_escaped => open_quote = None,
            (None, '\'' | '"') => open_quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        is_escaped = c == '\\' && !is_escaped;
        c == mark && open_quote.is_none() && depth == 0
    };
    text.split(is_separator).collect()
}
