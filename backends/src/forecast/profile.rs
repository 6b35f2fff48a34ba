//! The record of an instrumented run.

use simbench_kernel::{Partition, Result, Simulation, Time};

use crate::rounds::{Engine, Observed, Priority, Settings};

/// Beyond this many jobs and parcels, every other stretch of rounds is forgotten.
const MOST_ENTRIES: usize = 1 << 23;
const STRETCH: u64 = 32;

pub struct Round {
    number: u64,
    pub start: Time,
    /// The LPs that ran, and their seconds.
    pub jobs: Vec<(u32, f32)>,
    /// From which LP to which, and the bytes.
    pub mail: Vec<[u32; 3]>,
    pub delivering_s: f64,
    pub serial_s: f64,
}

impl Round {
    pub fn work_s(&self) -> f64 {
        self.jobs.iter().map(|job| f64::from(job.1)).sum()
    }
}

/// One entry for each pair of LPs. Each LP's parcels lie together.
fn merged(mail: &[[u32; 3]]) -> Vec<[u32; 3]> {
    let (mut merged, mut own) = (Vec::new(), Vec::new());
    for sent in mail.chunk_by(|a, b| a[0] == b[0]) {
        sent.clone_into(&mut own);
        own.sort_unstable();
        let total = |same: &[[u32; 3]]| {
            [same[0][0], same[0][1], same.iter().fold(0, |sum, each| each[2].saturating_add(sum))]
        };
        merged.extend(own.chunk_by(|a, b| a[1] == b[1]).map(total));
    }
    merged
}

pub struct Profile {
    pub lps: usize,
    pub rounds: Vec<Round>,
    /// The work of all rounds, over that of those that were kept.
    pub weight: f64,
    pub events: f64,
}

impl Profile {
    /// Runs the LPs that `labels` make, a window at a time on one thread.
    pub fn record(simulation: &Simulation, labels: &[u32], stop: Time) -> Result<Self> {
        let partition = Partition::new(labels);
        let settings = Settings {
            workers: 1,
            owners: Vec::new(),
            priority: Priority::None,
            period: None,
            keep_shares: false,
        };
        let mut engine = Engine::new(simulation, &partition, 0..partition.lps(), settings);
        let (mut rounds, mut number, mut every, mut entries, mut work_s) =
            (Vec::<Round>::new(), 0, 1, 0, 0.0);
        engine.observe(stop, |Observed { start, jobs, mail, delivering, serial }| {
            work_s += jobs.iter().map(|job| job.1 as f64 / 1e9).sum::<f64>();
            if (number / STRETCH).is_multiple_of(every) {
                let jobs: Vec<_> =
                    jobs.iter().map(|&(lp, nanos)| (lp, nanos as f32 / 1e9)).collect();
                let mail = merged(mail);
                entries += jobs.len() + mail.len();
                let [delivering_s, serial_s] = [delivering, serial].map(|time| time.as_secs_f64());
                rounds.push(Round { number, start, jobs, mail, delivering_s, serial_s });
            }
            number += 1;
            if entries > MOST_ENTRIES && number > every * STRETCH {
                every *= 2;
                rounds.retain(|round| (round.number / STRETCH).is_multiple_of(every));
                entries = rounds.iter().map(|round| round.jobs.len() + round.mail.len()).sum();
            }
        })?;
        let kept: f64 = rounds.iter().map(Round::work_s).sum();
        let weight = if kept > 0.0 { work_s / kept } else { 1.0 };
        Ok(Self { lps: partition.lps(), rounds, weight, events: engine.busy().events as f64 })
    }

    pub fn work_s(&self) -> f64 {
        self.weight * self.rounds.iter().map(Round::work_s).sum::<f64>()
    }

    /// Each LP's share of the work, in millionths and at least 1.
    pub fn loads(&self) -> Vec<u64> {
        let (mut loads, all) = (vec![0.0; self.lps], self.work_s() / self.weight);
        self.rounds
            .iter()
            .flat_map(|round| &round.jobs)
            .for_each(|&(lp, seconds)| loads[lp as usize] += f64::from(seconds));
        loads.into_iter().map(|load| 1 + (1e6 * load / all) as u64).collect()
    }

    /// How many of `workers` could be kept busy on average, if nothing but the windows held them up.
    pub fn concurrency(&self, workers: usize) -> f64 {
        let span = |round: &Round| {
            round
                .jobs
                .iter()
                .map(|job| f64::from(job.1))
                .fold(round.work_s() / workers as f64, f64::max)
        };
        (self.work_s() / self.weight / self.rounds.iter().map(span).sum::<f64>()).max(1.0)
    }

    /// Rounds a nanosecond apart, with these jobs and this mail each.
    #[cfg(test)]
    pub fn of(jobs: &[&[f32]], mail: &[[u32; 3]]) -> Self {
        let round = |(number, jobs): (u64, &&[f32])| {
            let (jobs, start) = ((0..).zip(jobs.iter().copied()).collect(), Time(1000 * number));
            Round { number, start, jobs, mail: mail.into(), delivering_s: 0.0, serial_s: 0.0 }
        };
        Self {
            lps: jobs[0].len(),
            rounds: (0..).zip(jobs).map(round).collect(),
            weight: 1.0,
            events: 0.0,
        }
    }
}
