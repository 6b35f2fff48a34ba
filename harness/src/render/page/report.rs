//! The page of a sweep or a comparison.

use super::section::Section;
use super::{html, opening};
use crate::base::Row;
use crate::render::markup::escape;
use crate::render::tables::summary;

pub fn page(sections: &[Section], scorecard: &[Row]) -> String {
    let mut body = html::findings(&opening::sentences(sections));
    body += "<nav>\n";
    for (number, section) in sections.iter().enumerate() {
        body += &format!("<a href=\"#e{number}\">{}</a>\n", escape(&section.results.name));
    }
    body += "</nav>\n";
    if !scorecard.is_empty() {
        body += &format!("<h2>Scorecard</h2>\n{}", html::table(&summary::of_scores(scorecard)));
    }
    body.extend(sections.iter().enumerate().map(|(number, section)| section.html(number)));
    html::document("simbench results", &body, sections.iter().flat_map(|section| &section.drawings))
}
