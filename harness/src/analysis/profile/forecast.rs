//! The second pass: plays each kind of synchronisation, on each worker count.

use rayon::prelude::*;
use serde::Serialize;
use simbench_kernel::Result;

use super::divisions::{Division, Network};
use super::null_messages::NullMessages;
use super::overheads::Overheads;
use super::player::Player;
use super::survey::Survey;
use super::threads::Threads;
use super::windows::Windows;
use crate::base::events::{KnownLink, Recording};

/// A kind of synchronisation.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scheme {
    Window,
    NullMessage,
    Threads,
}

impl Scheme {
    pub const ALL: [Self; 3] = [Self::Window, Self::NullMessage, Self::Threads];

    pub fn name(self) -> &'static str {
        match self {
            Self::Window => "window",
            Self::NullMessage => "null-message",
            Self::Threads => "threads",
        }
    }
}

#[derive(Clone, Serialize)]
pub struct Forecast {
    pub sync: Scheme,
    pub workers: u64,
    pub speedup: f64,
    pub pi: Option<f64>,
    /// The shortest link that is cut, if any is.
    pub lookahead_s: Option<f64>,
    /// The links below this lookahead were kept whole.
    #[serde(skip)]
    pub shortest_cut: u64,
    /// Which of the divisions it is of.
    #[serde(skip)]
    pub division: usize,
}

/// Every forecast that was tried.
pub struct Trials {
    pub forecasts: Vec<Forecast>,
    pub divisions: Vec<Division>,
}

pub struct Forecaster<'a> {
    pub recording: &'a dyn Recording,
    pub survey: &'a Survey,
    pub network: &'a Network<'a>,
    pub bound: f64,
    pub overheads: Overheads,
}

impl Forecaster<'_> {
    pub fn try_all(&self, workers: &[u64]) -> Result<Trials> {
        let mut trials = self.plan(workers)?;
        let player = |trial| self.player(trial, &trials.divisions);
        let mut players: Vec<_> = trials.forecasts.iter().map(player).collect();
        self.recording.replay(&mut |batch| {
            players.par_iter_mut().for_each(|player| {
                for (event, sends) in batch.iter() {
                    player.add(event, sends);
                }
            });
        })?;
        let times_s: Vec<f64> = players.into_iter().map(|mut player| player.finish()).collect();

        let Survey { cost_s, nodeless_cost_s, n_events, .. } = *self.survey;
        for (trial, time_s) in trials.forecasts.iter_mut().zip(times_s) {
            let parts = trials.divisions[trial.division].parts;
            if parts > 1 && trial.workers > 1 {
                // A window does not see the order of the events inside it, but the bound does.
                trial.speedup = self.bound.min(cost_s / (time_s + nodeless_cost_s));
            }
            let l_cp = self.survey.l_cp() as f64;
            trial.pi = (n_events > 0).then(|| trial.speedup * l_cp / n_events as f64);
        }
        Ok(trials)
    }

    /// The trials, each with a speedup of 1 so far.
    fn plan(&self, workers: &[u64]) -> Result<Trials> {
        let step_s = self.recording.description().step_s;
        let mut forecasts = Vec::new();
        let mut divisions: Vec<Division> = Vec::new();
        let cuttable = self.network.cuttable();
        for shortest_cut in shortest_cuts(&cuttable) {
            let pieces = divisions.len();
            divisions.push(self.network.pieces(shortest_cut));
            for &workers in workers {
                let first_of_ranks = divisions.len();
                divisions.extend(self.network.ranks(&divisions[pieces], workers as usize)?);
                let trial = |sync, division: usize| {
                    let lookahead = divisions[division].lookahead;
                    Forecast {
                        sync,
                        workers,
                        speedup: 1.0,
                        pi: None,
                        lookahead_s: (lookahead < u64::MAX).then_some(lookahead as f64 * step_s),
                        shortest_cut,
                        division,
                    }
                };
                for ranks in first_of_ranks..divisions.len() {
                    forecasts.push(trial(Scheme::Window, ranks));
                    forecasts.push(trial(Scheme::NullMessage, ranks));
                }
                forecasts.push(trial(Scheme::Threads, pieces));
            }
        }
        Ok(Trials { forecasts, divisions })
    }

    fn player<'a>(&self, trial: &Forecast, divisions: &'a [Division]) -> Box<dyn Player + 'a> {
        let division = &divisions[trial.division];
        match trial.sync {
            Scheme::Window => Box::new(Windows::new(division, self.overheads)),
            Scheme::NullMessage => {
                let neighbours = self.network.neighbours(division);
                Box::new(NullMessages::new(division, neighbours, self.overheads))
            }
            Scheme::Threads => {
                Box::new(Threads::new(division, trial.workers as usize, self.overheads))
            }
        }
    }
}

/// The choices of the shortest link to cut: any link, the next that is twice as long, and the median,
/// which is what Unison chooses.
pub fn shortest_cuts(cuttable: &[KnownLink]) -> Vec<u64> {
    let Some(least) = cuttable.first().map(|link| link.lookahead) else { return vec![1] };
    let longer = cuttable.iter().find(|link| link.lookahead / 2 >= least);
    let mut choices = vec![least, cuttable[cuttable.len() / 2].lookahead];
    choices.extend(longer.map(|link| link.lookahead));
    choices.sort_unstable();
    choices.dedup();
    choices
}
