//! A table in GitHub's Markdown.

use super::view::View;

pub fn table(view: &View) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let rule = view.is_numeric.iter().map(|&numeric| if numeric { "--:" } else { "---" }.into());
    let mut text = line(view.headings().iter().map(|heading| escape(heading)).collect())
        + &line(rule.collect());
    for row in &view.rows {
        text += &line(row.iter().map(|cell| escape(cell)).collect());
    }
    view.footnotes.iter().fold(text, |text, footnote| format!("{text}\n{}\n", escape(footnote)))
}

pub fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '<' => "&lt;".into(),
        '&' => "&amp;".into(),
        '\\' | '|' | '*' | '_' | '`' | '[' | ']' | '~' | '$' => format!("\\{c}"),
        _ => c.to_string(),
    };
    // Inside a word, an underscore is plain text.
    let is_plain = |at: usize| {
        text[..at].ends_with(char::is_alphanumeric)
            && text[at + 1..].starts_with(char::is_alphanumeric)
    };
    text.char_indices()
        .map(|(at, c)| if c == '_' && is_plain(at) { c.into() } else { escaped(c) })
        .collect()
}
