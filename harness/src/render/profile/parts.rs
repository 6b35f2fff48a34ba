//! The parts of a profile's report that follow its answer, for the terminal and the page alike.

use super::sentences;
use crate::analysis::{Profile, Scheme, Share};
use crate::base::{percent, show_seconds, significant};
use crate::render::markup::printable;
use crate::render::tables::View;

pub struct Part {
    pub title: &'static str,
    pub table: Option<View>,
    pub sentences: Vec<String>,
}

pub fn parts(profile: &Profile) -> Vec<Part> {
    let of_table = |title, table| Part { title, table: Some(table), sentences: Vec::new() };
    let of_sentences = |title, sentences| Part { title, table: None, sentences };
    vec![
        Part { sentences: over_time(profile), ..of_table("The recorded run", counts(profile)) },
        Part {
            sentences: vec![assumptions(profile)],
            ..of_table("Forecast speedup and π, not measurements", forecasts(profile))
        },
        of_table("The nodes on the costliest chain", critical_nodes(&profile.critical_nodes)),
        of_table("The costliest handlers", handlers(&profile.handlers)),
        of_sentences("The lookahead", vec![sentences::short_links(profile)]),
        of_sentences("Ties and other cautions", sentences::cautions(profile)),
    ]
}

fn counts(profile: &Profile) -> View {
    let names = ["nodes", "all events", "N_events", "L_CP", "parallelism", "bound", "least delay"];
    let row = vec![
        profile.nodes.to_string(),
        profile.all_events.to_string(),
        profile.n_events.to_string(),
        profile.l_cp.to_string(),
        profile.parallelism.map(|value| significant(value, 3)).unwrap_or_default(),
        significant(profile.bound, 3),
        profile.lookahead_s.map(show_seconds).unwrap_or_default(),
    ];
    View::of_cells(&names, 0, vec![row])
}

fn over_time(profile: &Profile) -> Vec<String> {
    let mut periods: Vec<_> = profile.bound_over_time.iter().collect();
    periods.sort_by(|one, other| one.bound.total_cmp(&other.bound));
    let [least, .., most] = periods[..] else { return Vec::new() };
    vec![format!(
        "For single periods of the run, each taken alone, the bound ranges from {} (near {}) to {} (near {}).",
        sentences::ratio(least.bound),
        show_seconds(least.time_s),
        sentences::ratio(most.bound),
        show_seconds(most.time_s),
    )]
}

fn forecasts(profile: &Profile) -> View {
    let mut names = vec!["workers"];
    names.extend(Scheme::ALL.iter().flat_map(|sync| [sync.name(), "pi"]));
    let mut rows = Vec::new();
    for partition in &profile.partitions {
        let mut row = vec![partition.workers.to_string()];
        for forecast in profile.forecast.iter().filter(|it| it.workers == partition.workers) {
            row.push(significant(forecast.speedup, 3));
            row.push(forecast.pi.map(|pi| significant(pi, 2)).unwrap_or_default());
        }
        rows.push(row);
    }
    View::of_cells(&names, 0, rows)
}

fn assumptions(profile: &Profile) -> String {
    format!(
        "These assume {} for a packet between two ranks, and a latency of {}.",
        show_seconds(profile.overheads.packet_s),
        show_seconds(profile.overheads.latency_s),
    )
}

fn critical_nodes(nodes: &[Share]) -> View {
    let row = |node: &Share| {
        let of_chain = node.share_of_chain.map(percent).unwrap_or_default();
        vec![printable(&node.name), of_chain, percent(node.share)]
    };
    View::of_cells(
        &["node", "of the chain", "of all cost"],
        1,
        nodes.iter().take(5).map(row).collect(),
    )
}

fn handlers(handlers: &[Share]) -> View {
    let row = |handler: &Share| {
        let name = printable(&handler.name).chars().take(70).collect();
        vec![name, handler.events.unwrap_or(0).to_string(), percent(handler.share)]
    };
    View::of_cells(
        &["handler", "events", "of all cost"],
        1,
        handlers.iter().take(5).map(row).collect(),
    )
}
