//! The answer of a profile, in plain sentences.

use crate::analysis::{Profile, Scheme};
use crate::base::events::USUAL_COST_S;
use crate::base::{percent, plain, show_seconds, significant};

/// What is to be gained, how, and what stands in the way.
pub fn answer(profile: &Profile) -> Vec<String> {
    let mut sentences = Vec::new();
    let program = profile.program.as_ref();
    if let Some(cause) = program.and_then(|program| program.cut_short.as_ref()) {
        sentences.push(format!("This covers only the events that ran before {cause}."));
    }
    if profile.n_events == 0 {
        sentences.push(
            "No node sent anything to another, so what follows says nothing of the traffic. If \
             that starts later, simulate for longer."
                .into(),
        );
    }
    sentences.extend(slow_build(profile));
    sentences.push(format!(
        "No parallel simulator can run these events more than {} times as fast, on any number of cores.",
        ratio(profile.bound)
    ));
    if profile.forecast.iter().any(|forecast| forecast.workers > 1) {
        sentences.push(best_choice(profile));
        sentences.extend(best_on_ranks(profile));
        sentences.push(obstacle(profile));
    }
    sentences.extend(set_up(profile));
    sentences
}

/// What the answer rests on, and what it cannot see.
pub fn cautions(profile: &Profile) -> Vec<String> {
    let mut sentences = vec![ties(profile)];
    if profile.events_s.is_none() {
        sentences.push(format!(
            "The file gives no real times, so the forecasts take a row to cost {} on average. A \
             column cost_ns would replace that guess.",
            show_seconds(USUAL_COST_S)
        ));
    }
    if profile.nodeless_share >= 0.05 {
        sentences.push(format!(
            "Events that belong to no node have {} of the cost. The forecasts run them serially, and \
             the packets that they send are not counted.",
            percent(profile.nodeless_share)
        ));
    }
    let Some(program) = &profile.program else { return sentences };
    if !program.shared_channels.is_empty() {
        sentences.push(format!(
            "The nodes of a shared channel ({}) read each other's state without an event. So they \
             cannot be parted, and the true bound is lower than this one.",
            program.shared_channels.join(", ")
        ));
    }
    if program.simulations > 1 {
        sentences.push(format!(
            "The program ran {} simulations, which are taken as one after another. If they are \
             independent, run each in a process of its own.",
            program.simulations
        ));
    }
    sentences
}

pub fn ratio(value: f64) -> String {
    significant(value, 2)
}

fn slow_build(profile: &Profile) -> Option<String> {
    let program = profile.program.as_ref()?;
    let fault = match &*program.build_profile {
        "debug" => {
            "is a debug build, which is often several times slower. That may be the whole answer"
        }
        "default" => "has the default profile, with assertions and logging",
        _ if program.has_logging => "has logging compiled in, as a debug build does",
        _ => return None,
    };
    Some(format!(
        "This ns-{} {fault}. Before you add cores, take an optimised build: in ns-3's source tree, \
         ./ns3 configure --build-profile=optimized makes one.",
        program.version
    ))
}

fn scheduler(profile: &Profile, sync: Scheme) -> &'static str {
    match (sync, profile.program.is_some()) {
        (Scheme::Window, true) => "ns-3's MPI scheduler with windows",
        (Scheme::NullMessage, true) => "ns-3's MPI scheduler with null messages",
        (Scheme::Threads, true) => "Unison's threads",
        (Scheme::Window, false) => "ranks that agree on windows",
        (Scheme::NullMessage, false) => "ranks that exchange null messages",
        (Scheme::Threads, false) => "threads that share small LPs, as Unison's do",
    }
}

fn best_choice(profile: &Profile) -> String {
    if profile.useful_workers == 1 {
        return "Stay on one core: no kind of synchronisation is forecast to gain 10% for each \
                doubling of the cores."
            .into();
    }
    let is_most = profile.forecast.iter().all(|other| other.workers <= profile.useful_workers);
    format!(
        "The best forecast is {} times on {} cores, with {}; {}.",
        ratio(profile.useful_speedup),
        profile.useful_workers,
        scheduler(profile, profile.best_sync),
        if is_most { "more were not tried" } else { "more cores gain under 10% for each doubling" }
    )
}

/// Not everyone can move to threads.
fn best_on_ranks(profile: &Profile) -> Option<String> {
    if profile.best_sync != Scheme::Threads || profile.useful_workers == 1 {
        return None;
    }
    let (sync, useful) = profile.most_useful_of(&[Scheme::Window, Scheme::NullMessage]);
    if useful.workers == 1 {
        return Some(
            "MPI ranks do not pay: packets and synchronisation cost what they gain.".into(),
        );
    }
    Some(format!(
        "Without threads it is {} times on {} cores, with {}.",
        ratio(useful.speedup),
        useful.workers,
        scheduler(profile, sync)
    ))
}

fn obstacle(profile: &Profile) -> String {
    let best = profile.forecast.iter().map(|forecast| forecast.speedup).fold(1.0, f64::max);
    let most_workers = profile.forecast.iter().map(|forecast| forecast.workers).max().unwrap_or(1);
    let comes_near = |limit: f64| best >= 0.6 * limit;
    // They are serial, so their share of a run grows with its speedup.
    if profile.nodeless_share * best >= 0.3 {
        let share = percent(profile.nodeless_share);
        return format!(
            "The limit is the events that belong to no node, with {share} of the cost."
        );
    }
    if profile.largest_piece_nodes > 1 && comes_near(1.0 / profile.largest_piece_share) {
        return format!(
            "The limit is a group of {} nodes with {} of the cost, which cannot be parted because \
             they share a channel or have links without delay.",
            profile.largest_piece_nodes,
            percent(profile.largest_piece_share)
        );
    }
    if let Some(node) = profile.critical_nodes.first()
        && comes_near(profile.bound)
    {
        return format!(
            "The limit is the chain of events that wait for each other; node {} runs {} of it.",
            node.name,
            percent(node.share_of_chain.unwrap_or(0.0))
        );
    }
    if comes_near(most_workers as f64) {
        return "Nothing in the simulation stands in the way of that many cores.".into();
    }
    let cut = profile.forecast.iter().find(|it| it.speedup == best).and_then(|it| it.lookahead_s);
    match cut.or(profile.short_links.as_ref().map(|links| links.lookahead_s)) {
        Some(lookahead_s) => format!(
            "The limit is the lookahead of {}: the cores have too little to do, or too unevenly, \
             before they must wait for each other.",
            show_seconds(lookahead_s)
        ),
        None => "The limit is that the work cannot be shared out evenly.".into(),
    }
}

fn set_up(profile: &Profile) -> Option<String> {
    let program = profile.program.as_ref()?;
    let setup_s = program.setup_s;
    let between = if program.runs > 1 { " and between its calls" } else { "" };
    let events_s = profile.events_s?;
    let mut sentence = format!(
        "The events took {}, and the program {} before Simulator::Run{between}, which no scheduler shortens",
        show_seconds(events_s),
        show_seconds(setup_s)
    );
    if profile.useful_workers > 1 {
        let whole = (setup_s + events_s) / (setup_s + events_s / profile.useful_speedup);
        sentence += &format!("; so the whole program would be {} times as fast", ratio(whole));
    }
    Some(sentence + ".")
}

fn ties(profile: &Profile) -> String {
    let Some(tie) = &profile.first_tie else {
        return "No node receives from two others at one time, so no tie between packets can change \
                a parallel run's results."
            .into();
    };
    let [one, other] = &tie.senders;
    format!(
        "{} receives are ties, which a parallel run may take in another order, and so give other \
         results. The first is at node {} at {} s, from nodes {one} and {other}.",
        profile.ties,
        tie.node,
        plain(tie.time_s),
    )
}

/// The links that set the lookahead.
pub fn short_links(profile: &Profile) -> String {
    let Some(short) = &profile.short_links else {
        return "There is no link with a delay that could be cut.".into();
    };
    let lookahead = show_seconds(short.lookahead_s);
    let Some(if_whole) = &short.if_whole else {
        return format!(
            "The shortest link that can be cut has a delay of {lookahead}. None is twice as long, so \
             nothing is gained by sparing the short ones."
        );
    };
    let named: Vec<String> = short.links.iter().take(3).map(|ends| ends.join("–")).collect();
    format!(
        "The lookahead of {lookahead} is set by {} of the links, such as {}. If they may be cut, the \
         forecast is {} times at best. If they are kept whole, the lookahead is {} and the forecast {}.",
        short.count,
        named.join(", "),
        ratio(short.speedup_if_cut),
        show_seconds(if_whole.lookahead_s),
        ratio(if_whole.speedup),
    )
}
