//! The pieces that pages are made of. A page needs no other file.

use std::collections::BTreeSet;

use crate::render::figures::{Drawing, font_face};
use crate::render::markup::escape;
use crate::render::tables::{Column, View};
use crate::store::flags;

/// The page has a font for the `drawings` in its body.
pub fn document<'a>(
    title: &str,
    body: &str,
    drawings: impl IntoIterator<Item = &'a Drawing>,
) -> String {
    let letters: BTreeSet<char> =
        drawings.into_iter().flat_map(|drawing| drawing.svg.chars()).collect();
    let font = font_face(&letters);
    let title = escape(title);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{font}\n{}</style>\n</head>\n<body>\n\
         <h1>{title}</h1>\n{body}<script>\n{}</script>\n</body>\n</html>\n",
        include_str!("page.css"),
        include_str!("sort.js"),
    )
}

pub fn paragraph(text: &str) -> String {
    format!("<p>{}</p>\n", escape(text))
}

/// The sentences that a page opens with.
pub fn findings(sentences: &[String]) -> String {
    list("findings", sentences)
}

pub fn list(class: &str, items: &[String]) -> String {
    let items: String = items.iter().map(|item| format!("<li>{}</li>\n", escape(item))).collect();
    format!("<ul class=\"{class}\">\n{items}</ul>\n")
}

pub fn figures<'a>(drawings: impl IntoIterator<Item = &'a Drawing>) -> String {
    let mut html = String::from("<div class=\"figures\">\n");
    for drawing in drawings {
        let caption = escape(&drawing.caption);
        html +=
            &format!("<figure>\n{}<figcaption>{caption}</figcaption>\n</figure>\n", drawing.svg);
    }
    html + "</div>\n"
}

/// Folded away until it is asked for.
pub fn details(summary: &str, content: &str) -> String {
    format!("<details>\n<summary>{}</summary>\n{content}</details>\n", escape(summary))
}

pub fn table(view: &View) -> String {
    let class = |column: &Column| if column.is_flush_right() { " class=\"number\"" } else { "" };
    let mut html = String::from("<div class=\"table\">\n<table>\n<thead>\n");
    if view.columns.iter().any(|column| column.group.is_some()) {
        html += "<tr class=\"groups\">";
        for alike in view.columns.chunk_by(|one, other| one.group == other.group) {
            let name = escape(alike[0].group.as_deref().unwrap_or_default());
            html += &format!("<th colspan=\"{}\">{name}</th>", alike.len());
        }
        html += "</tr>\n";
    }
    html += "<tr>";
    for column in &view.columns {
        html += &format!("<th{}><button>{}</button></th>", class(column), escape(column.heading()));
    }
    html += "</tr>\n</thead>\n<tbody>\n";
    for row in 0..view.height() {
        html += "<tr>";
        for column in &view.columns {
            let cell = escape(&column.cells[row]);
            let cell = if column.bold.contains(&row) { format!("<b>{cell}</b>") } else { cell };
            html += &format!("<td{}>{cell}</td>", class(column));
        }
        html += "</tr>\n";
    }
    html += "</tbody>\n</table>\n</div>\n";
    // The page lists the flags among its warnings.
    let is_flag = |note: &&String| flags::ALL.iter().any(|(_, meaning)| note.ends_with(meaning));
    html.extend(
        view.footnotes
            .iter()
            .filter(|note| !is_flag(note))
            .map(|note| format!("<p class=\"note\">{}</p>\n", escape(note))),
    );
    html
}
