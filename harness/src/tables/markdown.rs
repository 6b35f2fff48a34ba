//! A table in GitHub's Markdown.

use super::View;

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
    text.chars().map(escaped).collect()
}
