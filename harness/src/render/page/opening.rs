//! The findings that a report opens with.

use super::section::Section;
use crate::analysis::{Agreement, Scaling, Scored, Winner, agreement, scaling, winners};
use crate::base::{counted, significant};
use crate::experiment::COUNTED_SCALING;

pub fn sentences(sections: &[Section]) -> Vec<String> {
    let scored: Vec<Scored> = sections.iter().map(Section::scored).collect();
    let mut sentences = Vec::new();
    for section in sections {
        let name = &section.results.name;
        sentences.extend(section.doubts().map(|doubt| format!("Take care with {name}: {doubt}.")));
    }
    sentences.push(of_answers(&agreement(&scored)));
    // Each folder of a comparison has its own fastest engine.
    if sections.iter().any(|section| section.sources.len() > 1) {
        return sentences;
    }
    let winners = winners(&scored);
    let cases = winners.iter().map(|winner| winner.cases).sum();
    sentences.extend(winners.iter().map(|winner| of_winner(winner, cases)));

    let measured = scaling(sections.iter().flat_map(|section| &section.summary), "self_speedup");
    if !measured.is_empty() {
        let all: Vec<String> = measured.iter().map(of_scaling).collect();
        sentences.push(format!("Against itself on one worker, {}.", all.join("; ")));
    }
    sentences.extend(of_forecasts(sections));
    sentences.push(of_pi(sections));
    sentences
}

/// The least and the greatest.
fn range(values: &[f64]) -> String {
    let least = significant(values.iter().copied().reduce(f64::min).unwrap_or(0.0), 2);
    let most = significant(values.iter().copied().reduce(f64::max).unwrap_or(0.0), 2);
    if least == most { least } else { format!("{least} to {most}") }
}

fn of_answers(agreement: &Agreement) -> String {
    let mut text = match &agreement.wrong[..] {
        [] if agreement.by_digest + agreement.by_counts == 0 => {
            "No answer could be checked.".into()
        }
        [] => "The answers agree.".to_string(),
        wrong => format!("The answers do NOT agree: {} differed.", wrong.join(", ")),
    };
    for (count, verdict) in [
        (agreement.by_digest, "gave the right answer bit for bit"),
        (agreement.by_counts, "came within the tolerance of its counts"),
        (agreement.unchecked, "could be compared with nothing"),
        (agreement.failed, "failed or timed out"),
        (agreement.skipped, "did not run"),
    ] {
        if count > 0 {
            text += &format!(" {} {verdict}.", counted(count, "configuration"));
        }
    }
    text
}

fn of_winner(Winner { engine, places, cases, close_cases, gains }: &Winner, all: usize) -> String {
    let mut text = format!(
        "{engine} is the fastest in {cases} of {}: {}",
        counted(all, "setting"),
        places.join("; ")
    );
    if !gains.is_empty() {
        text += &format!(". There it is {} times as fast as sequential", range(gains));
    }
    match close_cases {
        0 => text + ".",
        _ if close_cases == cases => text + ". Its lead over the next engine is within the noise.",
        _ => {
            text + &format!(
                ". In {close_cases} of those, its lead over the next engine is within the noise."
            )
        }
    }
}

fn of_scaling(Scaling { backend, workers, mean, gains }: &Scaling) -> String {
    let spread = if gains.len() > 1 { format!(" ({})", range(gains)) } else { String::new() };
    format!("{backend} is {} times as fast on {workers}{spread}", significant(*mean, 2))
}

fn of_forecasts(sections: &[Section]) -> Option<String> {
    let forecasts = || sections.iter().flat_map(|section| &section.results.forecasts);
    let counted = scaling(forecasts(), COUNTED_SCALING);
    let between = |timed: Scaling| {
        let mut gains = timed.gains;
        for other in counted.iter().filter(|other| other.backend == timed.backend) {
            gains.extend(&other.gains);
        }
        format!("{} would be {} times as fast on {}", timed.backend, range(&gains), timed.workers)
    };
    let all: Vec<String> =
        scaling(forecasts(), "forecast_self_speedup").into_iter().map(between).collect();
    if all.is_empty() {
        return None;
    }
    let with_forecasts = sections.iter().filter(|section| !section.results.forecasts.is_empty());
    let names: Vec<&str> = with_forecasts.map(|section| &*section.results.name).collect();
    Some(format!(
        "By a forecast on virtual cores, which is no measurement, {}. That is against itself on one \
         worker, over both kinds of clock and every setting of {}.",
        all.join("; "),
        names.join(", ")
    ))
}

fn of_pi(sections: &[Section]) -> String {
    let rows = || {
        sections
            .iter()
            .flat_map(|section| &section.summary)
            .filter(|row| row.number("pi").is_some())
    };
    let mut text = "π is the speedup as a share of the model's parallelism, N_events / L_CP, which is what unlimited \
                    cores could gain if they never had to wait. Few cores can give only a small π, so compare engines \
                    by it on one model and the same number of workers."
        .to_string();
    let parallelism: Vec<f64> = rows().filter_map(|row| row.number("parallelism")).collect();
    let pi: Vec<f64> = rows().filter_map(|row| row.number("pi")).collect();
    if !pi.is_empty() {
        text +=
            &format!(" Here the parallelism is {}, and π is {}.", range(&parallelism), range(&pi));
    }
    text
}
