//! All that is found in a recording, as `profile.json` has it.

use serde::Serialize;
use simbench_kernel::Result;

use super::chain::{Chain, OverTime};
use super::divisions::Network;
use super::forecast::{Forecast, Forecaster, Scheme, Trials, shortest_cuts};
use super::overheads::{GivenOverheads, Overheads};
use super::survey::Survey;
use crate::base::events::{Description, KnownLink, ProgramFacts, Recording};
use crate::base::{Gain, group_by, last_useful};

/// Of the nodes, the handlers and the links.
const MOST_LISTED: usize = 10;
const NO_NODE: &str = "(no node)";

#[derive(Serialize)]
pub struct Profile {
    pub nodes: usize,
    pub n_events: u64,
    pub l_cp: u64,
    pub parallelism: Option<f64>,
    pub lookahead_s: Option<f64>,
    pub ties: u64,
    pub first_tie: Option<NamedTie>,
    pub bound: f64,
    pub useful_workers: u64,
    /// What those workers gain, and by which kind of synchronisation.
    pub useful_speedup: f64,
    pub best_sync: Scheme,
    /// The best that was found for each kind and worker count.
    pub forecast: Vec<Forecast>,
    pub overheads: Overheads,
    /// Events of any kind, timers too.
    pub all_events: u64,
    /// The time of all events, if the costs are real times.
    pub events_s: Option<f64>,
    /// The share of the cost that is of events of no node.
    pub nodeless_share: f64,
    /// The share of the cost that is in the costliest set of nodes that cannot be parted.
    pub largest_piece_share: f64,
    pub largest_piece_nodes: usize,
    pub critical_nodes: Vec<Share>,
    pub handlers: Vec<Share>,
    pub short_links: Option<ShortLinks>,
    pub bound_over_time: Vec<Period>,
    pub program: Option<ProgramFacts>,
    #[serde(skip)]
    pub partitions: Vec<Partition>,
}

#[derive(Serialize)]
pub struct NamedTie {
    pub node: String,
    pub time_s: f64,
    pub senders: [String; 2],
}

/// A node or a handler.
#[derive(Serialize)]
pub struct Share {
    pub name: String,
    /// Of the cost of all events.
    pub share: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share_of_chain: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub events: Option<u64>,
}

/// The links that set the lookahead if they are cut.
#[derive(Serialize)]
pub struct ShortLinks {
    pub count: usize,
    /// The ends of the first few.
    pub links: Vec<[String; 2]>,
    pub lookahead_s: f64,
    /// The best forecast that may cut them.
    pub speedup_if_cut: f64,
    /// There is none of this if all links are as short.
    pub if_whole: Option<IfWhole>,
}

#[derive(Serialize)]
pub struct IfWhole {
    pub lookahead_s: f64,
    pub speedup: f64,
}

#[derive(Serialize)]
pub struct Period {
    pub time_s: f64,
    pub bound: f64,
}

pub struct Partition {
    pub workers: u64,
    pub rank_of_node: Vec<u32>,
}

pub fn profile(
    recording: &dyn Recording,
    workers: &[u64],
    given: GivenOverheads,
) -> Result<Profile> {
    let description = recording.description();
    let nodes = description.nodes.len();
    let mut survey = Survey::new(description);
    let mut chain = Chain::new(nodes);
    let mut over_time = OverTime::new(nodes, &description.span);
    recording.replay(&mut |batch| {
        for (event, sends) in batch.iter() {
            survey.add(event, sends);
            chain.add(event, sends);
            over_time.add(event, sends);
        }
    })?;
    let bound = if chain.cost_s() > 0.0 { survey.cost_s / chain.cost_s() } else { 1.0 };
    let critical_nodes = critical_nodes(description, &survey, &chain.shares());

    let network = Network::of(&survey);
    let overheads = Overheads::new(given, description, &survey);
    let forecaster = Forecaster { recording, survey: &survey, network: &network, bound, overheads };
    let trials = forecaster.try_all(workers)?;
    let forecast = best_of_each(&trials);
    let (best_sync, useful) = most_useful(&forecast, &Scheme::ALL);
    let largest_piece = largest_piece(&network, &survey);

    let seconds = |steps: u64| steps as f64 * description.step_s;
    let name = |node: u32| description.nodes[node as usize].clone();
    let periods = over_time.bounds().into_iter();
    Ok(Profile {
        nodes,
        n_events: survey.n_events,
        l_cp: survey.l_cp(),
        parallelism: (survey.n_events > 0).then(|| survey.n_events as f64 / survey.l_cp() as f64),
        lookahead_s: survey.least_delay.map(seconds),
        ties: survey.ties.count,
        first_tie: survey.ties.first.map(|tie| NamedTie {
            node: name(tie.node),
            time_s: seconds(tie.time),
            senders: tie.senders.map(name),
        }),
        bound,
        useful_workers: useful.workers,
        useful_speedup: useful.speedup,
        best_sync,
        overheads,
        all_events: survey.all_events,
        events_s: description.has_real_costs.then_some(survey.cost_s),
        nodeless_share: share(survey.nodeless_cost_s, &survey),
        largest_piece_share: share(largest_piece.cost_s, &survey),
        largest_piece_nodes: largest_piece.nodes,
        critical_nodes,
        handlers: costliest_handlers(description, &survey),
        short_links: short_links(description, &network.cuttable(), &trials),
        bound_over_time: periods
            .map(|it| Period { time_s: seconds(it.middle), bound: it.bound })
            .collect(),
        program: description.program.clone(),
        partitions: workers.iter().filter_map(|&workers| partition(&trials, workers)).collect(),
        forecast,
    })
}

fn share(cost_s: f64, survey: &Survey) -> f64 {
    if survey.cost_s > 0.0 { cost_s / survey.cost_s } else { 0.0 }
}

fn fastest<'a>(trials: impl IntoIterator<Item = &'a Forecast>) -> Option<&'a Forecast> {
    trials.into_iter().max_by(|one, other| one.speedup.total_cmp(&other.speedup))
}

fn best_of_each(trials: &Trials) -> Vec<Forecast> {
    let mut best = Vec::new();
    for sync in Scheme::ALL {
        let own = trials.forecasts.iter().filter(|trial| trial.sync == sync);
        let by_workers = group_by(own, |trial| trial.workers);
        best.extend(by_workers.into_iter().filter_map(fastest).cloned());
    }
    best
}

impl Profile {
    /// Which of some kinds of synchronisation gains most, and on how many workers.
    pub fn most_useful_of(&self, kinds: &[Scheme]) -> (Scheme, Gain) {
        most_useful(&self.forecast, kinds)
    }
}

fn most_useful(forecasts: &[Forecast], kinds: &[Scheme]) -> (Scheme, Gain) {
    let useful = |&sync: &Scheme| {
        let own = forecasts.iter().filter(|forecast| forecast.sync == sync);
        (sync, last_useful(own.map(|it| Gain { workers: it.workers, speedup: it.speedup })))
    };
    let mut all: Vec<_> = kinds.iter().map(useful).collect();
    all.sort_by(|(_, one), (_, other)| other.speedup.total_cmp(&one.speedup));
    all[0]
}

/// That of the best forecast for MPI. Unison makes its own.
fn partition(trials: &Trials, workers: u64) -> Option<Partition> {
    let is_for_it = |trial: &&Forecast| trial.workers == workers && trial.sync != Scheme::Threads;
    let best = fastest(trials.forecasts.iter().filter(is_for_it))?;
    Some(Partition { workers, rank_of_node: trials.divisions[best.division].part_of_node.clone() })
}

#[derive(Clone, Copy, Default)]
struct Piece {
    nodes: usize,
    cost_s: f64,
}

fn largest_piece(network: &Network, survey: &Survey) -> Piece {
    let division = network.pieces(1);
    let mut pieces = vec![Piece::default(); division.parts];
    for (&piece, cost_s) in division.part_of_node.iter().zip(&survey.node_costs_s) {
        pieces[piece as usize].nodes += 1;
        pieces[piece as usize].cost_s += cost_s;
    }
    pieces.into_iter().max_by(|one, other| one.cost_s.total_cmp(&other.cost_s)).unwrap_or_default()
}

fn critical_nodes(description: &Description, survey: &Survey, of_chain: &[f64]) -> Vec<Share> {
    let mut places: Vec<usize> =
        (0..of_chain.len()).filter(|&place| of_chain[place] > 0.0).collect();
    places.sort_by(|&one, &other| of_chain[other].total_cmp(&of_chain[one]));
    let listed = |place: usize| Share {
        name: description.nodes.get(place).map_or(NO_NODE, String::as_str).into(),
        share: share(*survey.node_costs_s.get(place).unwrap_or(&survey.nodeless_cost_s), survey),
        share_of_chain: Some(of_chain[place]),
        events: None,
    };
    places.into_iter().take(MOST_LISTED).map(listed).collect()
}

/// One function may have several handlers, one for each way in which it is scheduled.
fn costliest_handlers(description: &Description, survey: &Survey) -> Vec<Share> {
    let named = description.handlers.iter().zip(&survey.handlers);
    let mut shares = Vec::new();
    for alike in group_by(named, |(name, _)| name.as_str()) {
        shares.push(Share {
            name: alike[0].0.clone(),
            share: share(alike.iter().map(|(_, tally)| tally.cost_s).sum(), survey),
            share_of_chain: None,
            events: Some(alike.iter().map(|(_, tally)| tally.events).sum()),
        });
    }
    shares.retain(|handler| handler.share > 0.0);
    shares.sort_by(|one, other| other.share.total_cmp(&one.share));
    shares.truncate(MOST_LISTED);
    shares
}

fn short_links(
    description: &Description,
    cuttable: &[KnownLink],
    trials: &Trials,
) -> Option<ShortLinks> {
    let least = cuttable.first().filter(|link| link.lookahead < u64::MAX)?.lookahead;
    let next = shortest_cuts(cuttable).into_iter().find(|&lookahead| lookahead > least);
    let speedup = |shortest_cut| {
        let own = trials.forecasts.iter().filter(|trial| trial.shortest_cut == shortest_cut);
        fastest(own).map_or(1.0, |best| best.speedup)
    };
    let count = cuttable.partition_point(|link| next.is_none_or(|next| link.lookahead < next));
    let names = |link: &KnownLink| link.ends.map(|node| description.nodes[node as usize].clone());
    Some(ShortLinks {
        count,
        links: cuttable[..count].iter().take(MOST_LISTED).map(names).collect(),
        lookahead_s: least as f64 * description.step_s,
        speedup_if_cut: speedup(least),
        if_whole: next.map(|next| IfWhole {
            lookahead_s: next as f64 * description.step_s,
            speedup: speedup(next),
        }),
    })
}
