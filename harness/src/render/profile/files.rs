//! A profile in the terminal, and in its folder.

use std::path::Path;

use simbench_kernel::{Result, cannot_write};

use super::parts::parts;
use super::{figures, sentences};
use crate::analysis::Profile;
use crate::base::{csv_of_lines, entries_of, wrapped, write_whole};
use crate::render::markup::{escape, printable};
use crate::render::page::html;
use crate::render::tables::terminal;

pub fn profile_for_terminal(profile: &Profile) -> String {
    let paragraph = |sentences: &[String]| wrapped(&printable(&sentences.join(" ")));
    let mut blocks = vec![paragraph(&sentences::answer(profile))];
    for part in parts(profile) {
        let mut lines = vec![format!("{}:", part.title)];
        if let Some(table) = &part.table {
            lines.push(terminal::table(table));
        }
        lines.extend(part.sentences.chunks(1).map(paragraph));
        blocks.push(lines.join("\n"));
    }
    blocks.join("\n\n")
}

/// Writes `profile.json`, `profile.html` and a partition for each worker count.
pub fn write_profile(out: &Path, subject: &str, profile: &Profile, nodes: &[String]) -> Result<()> {
    let path = out.join("profile.json");
    write_whole(&path, serde_json::to_string_pretty(profile).map_err(cannot_write(&path))? + "\n")?;
    write_whole(&out.join("profile.html"), page(subject, profile)?)?;
    remove_partitions(out)?;
    for partition in &profile.partitions {
        let mut lines = vec![vec!["node".to_string(), "rank".into()]];
        for (node, rank) in nodes.iter().zip(&partition.rank_of_node) {
            lines.push(vec![node.clone(), rank.to_string()]);
        }
        let path = out.join(format!("partition-{}.csv", partition.workers));
        write_whole(&path, csv_of_lines(lines.into_iter()))?;
    }
    Ok(())
}

/// Those of an earlier profile may be of another program.
fn remove_partitions(out: &Path) -> Result<()> {
    for entry in entries_of(out) {
        let name = entry.file_name().to_string_lossy().into_owned();
        let workers = name.strip_prefix("partition-").and_then(|rest| rest.strip_suffix(".csv"));
        if workers.is_some_and(|workers| workers.parse::<u64>().is_ok()) {
            std::fs::remove_file(entry.path()).map_err(cannot_write(&entry.path()))?;
        }
    }
    Ok(())
}

fn page(subject: &str, profile: &Profile) -> Result<String> {
    let drawings = figures::draw(profile)?;
    let mut body = format!("<p><code>{}</code></p>\n", escape(subject));
    body += &html::findings(&sentences::answer(profile));
    body += &html::figures(&drawings);
    for part in parts(profile) {
        body += &format!("<h2>{}</h2>\n", escape(part.title));
        if let Some(table) = &part.table {
            body += &html::table(table);
        }
        body.extend(part.sentences.iter().map(|sentence| html::paragraph(sentence)));
    }
    Ok(html::document("Will it gain from more cores?", &body, &drawings))
}
