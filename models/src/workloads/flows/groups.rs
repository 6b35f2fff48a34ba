//! Groups of hosts that repeat a collective operation. Each host makes its flows as it comes to them.

use simbench_kernel::{NodeId, Statistics, Time};

use super::order::{Order, Waits};
use super::steps::{Step, Steps};
use crate::node_set::NodeSet;

/// The sums of the hosts' finished iterations, and of their times.
pub const ITERATIONS: usize = 14;
pub const ITERATION_TIMES: usize = 15;

#[derive(Clone)]
pub struct Groups {
    pub hosts: NodeSet,
    /// Those of a full group. The last may be smaller.
    pub steps: Steps,
    pub iterations: u64,
    pub compute: Time,
}

/// Where a host is.
#[derive(Clone)]
pub struct Progress {
    group: u32,
    member: u32,
    iteration: u64,
    /// When that began, or will.
    start: Time,
    step: u32,
    /// The flows that it has started in that step.
    started: u32,
    busy: u64,
}

impl Groups {
    /// Those with at least two hosts.
    pub fn count(&self) -> u32 {
        (self.hosts.len() - 1).div_ceil(self.steps.members)
    }

    pub fn steps_of(&self, group: u32) -> Steps {
        Steps {
            members: self.steps.members.min(self.hosts.len() - group * self.steps.members),
            ..self.steps
        }
    }

    pub fn start(&self, node: NodeId) -> Option<Progress> {
        let place = self.hosts.position(node)?;
        let size = self.steps.members;
        let progress = Progress {
            group: place / size,
            member: place % size,
            iteration: 0,
            start: Time::ZERO,
            step: 0,
            started: 0,
            busy: 0,
        };
        (progress.group < self.count()).then_some(progress)
    }

    fn step(&self, at: &Progress) -> Step {
        self.steps_of(at.group).of(at.member, at.step)
    }

    /// No host gets two iterations ahead of another, so a step is known by the iteration's parity.
    fn tag(at: &Progress, step: u32) -> u32 {
        1 + 2 * step + (at.iteration % 2) as u32
    }

    /// Goes past the steps that are over, and tells how long it is until the next flow starts.
    pub fn wait(&self, at: &mut Progress, waits: &mut Waits, now: Time) -> Time {
        while at.iteration < self.iterations {
            let step = self.step(at);
            if at.started < step.distances.len() as u32 {
                return Time(at.start.0.saturating_sub(now.0));
            }
            if !waits.is_over(Self::tag(at, at.step), step.waits) {
                break;
            }
            at.step += 1;
            at.started = 0;
            if at.step == self.steps_of(at.group).count() {
                at.busy += now.0 - at.start.0;
                at.iteration += 1;
                at.step = 0;
                at.start = now.or_never_after(self.compute);
            }
        }
        Time::NEVER
    }

    pub fn take(&self, at: &mut Progress) -> Order {
        let step = self.step(at);
        let members = self.steps_of(at.group).members;
        let member = (at.member + step.distances.start + at.started) % members;
        at.started += 1;
        Order {
            destination: self.hosts.get(at.group * self.steps.members + member),
            bytes: step.bytes,
            tag: Self::tag(at, step.awaited_in),
            sent_tag: if step.waits_for_own { Self::tag(at, at.step) } else { 0 },
            is_lasting: true,
            row: None,
        }
    }

    pub fn finish(at: &Progress, statistics: &mut Statistics) {
        statistics.add(ITERATIONS, at.iteration);
        statistics.add(ITERATION_TIMES, at.busy);
        statistics.add_keyed(at.group.into(), at.iteration);
    }

    /// The iterations that every host of their group has finished.
    pub fn finished(&self, statistics: &Statistics) -> u64 {
        (0..self.count())
            .map(|group| statistics.keyed(group.into()) / u64::from(self.steps_of(group).members))
            .sum()
    }
}
