//! By which build and on which machine some results were made.

use crate::render::markup::escape;
use crate::store::Meta;

pub fn provenance(source: &str, meta: &Meta) -> String {
    let build = &meta.build;
    let mut entries = String::new();
    let mut add = |name: &str, fact: &str| {
        if !fact.is_empty() {
            entries += &format!("<dt>{}</dt><dd>{}</dd>\n", escape(name), escape(fact));
        }
    };
    add(
        "simbench",
        &format!("{}{}", build.version, if build.debug { ", debug build" } else { "" }),
    );
    add("commit", build.commit.as_deref().unwrap_or_default());
    add("compiler", build.compiler.as_deref().unwrap_or_default());
    add("features", &build.features.join(", "));
    add("MPI library", build.mpi_library.as_deref().unwrap_or_default());
    for (name, fact) in meta.machine.facts() {
        add(name, &fact);
    }
    for (name, fact) in meta.software.iter().chain(&meta.inputs) {
        add(name, fact);
    }
    let of = if source.is_empty() { String::new() } else { format!(" of {}", escape(source)) };
    let experiment = escape(&serde_json::to_string(&meta.experiment).unwrap_or_default());
    format!(
        "<h3>Provenance{of}</h3>\n<dl>\n{entries}</dl>\n\
         <details><summary>The experiment as run</summary><code>{experiment}</code></details>\n"
    )
}
