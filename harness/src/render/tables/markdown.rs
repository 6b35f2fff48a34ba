//! A table in GitHub's Markdown.

use super::view::{Column, View};

pub fn table(view: &View) -> String {
    let line = |cell: &dyn Fn(&Column) -> String| {
        format!("| {} |\n", view.columns.iter().map(cell).collect::<Vec<_>>().join(" | "))
    };
    let mut text = line(&|column| escape(&column.whole_heading()));
    text += &line(&|column| if column.is_flush_right() { "--:" } else { "---" }.into());
    for row in 0..view.height() {
        text += &line(&|column| {
            let cell = escape(&column.cells[row]);
            if column.bold.contains(&row) { format!("**{cell}**") } else { cell }
        });
    }
    for footnote in &view.footnotes {
        text += &format!("\n{}\n", escape(footnote));
    }
    text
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
