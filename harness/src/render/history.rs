//! The changes along the folders of a comparison, in words and as a table.

use super::markup::printable;
use crate::analysis::Change;
use crate::base::csv_of_lines;

pub fn sentences(changes: &[Change]) -> Vec<String> {
    if changes.is_empty() {
        return vec![
            "From one folder to the next, no answer changed, and no time surely by over 10%."
                .into(),
        ];
    }
    let sentence = |Change { source, commit, configuration, kind, detail }: &Change| {
        let commit = commit.as_deref().map(in_brackets).unwrap_or_default();
        printable(&format!("At {source}{commit}, the {kind} of {configuration} changed: {detail}."))
    };
    changes.iter().map(sentence).collect()
}

fn in_brackets(commit: &str) -> String {
    let state = if commit.ends_with("-dirty") { ", with changes" } else { "" };
    format!(" (commit {commit:.12}{state})")
}

pub fn csv(changes: &[Change]) -> Vec<u8> {
    let header =
        ["source", "commit", "configuration", "changed", "detail"].map(String::from).to_vec();
    let line = |Change { source, commit, configuration, kind, detail }: &Change| {
        vec![
            source.clone(),
            commit.clone().unwrap_or_default(),
            configuration.clone(),
            kind.to_string(),
            detail.clone(),
        ]
    };
    csv_of_lines([header].into_iter().chain(changes.iter().map(line)))
}
