//! By which build and on which machine some results were made.

use crate::render::markup::escape;
use crate::store::Meta;

pub fn provenance((source, meta): &(&str, &Meta)) -> String {
    let build = &meta.build;
    let known = [
        (
            "simbench",
            Some(format!("{}{}", build.version, if build.debug { ", debug build" } else { "" })),
        ),
        ("commit", build.commit.clone()),
        ("compiler", build.compiler.clone()),
        ("features", Some(build.features.join(", ")).filter(|list| !list.is_empty())),
        ("MPI library", build.mpi_library.clone()),
    ];
    let facts = known
        .into_iter()
        .filter_map(|(name, fact)| Some((name, fact?)))
        .chain(meta.machine.facts());
    let others =
        meta.software.iter().chain(&meta.inputs).map(|(name, fact)| (&**name, fact.clone()));
    let entry = |(name, fact): (&str, String)| {
        format!("<dt>{}</dt><dd>{}</dd>\n", escape(name), escape(&fact))
    };
    let entries: String = facts.chain(others).map(entry).collect();
    let of = if source.is_empty() { String::new() } else { format!(" of {}", escape(source)) };
    let experiment = escape(&serde_json::to_string(&meta.experiment).unwrap_or_default());
    format!(
        "<h3>Provenance{of}</h3>\n<dl>\n{entries}</dl>\n\
         <details><summary>The experiment as run</summary><code>{experiment}</code></details>\n"
    )
}
