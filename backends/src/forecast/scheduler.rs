//! The schedule of `threaded-lp`, simulated.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use simbench_kernel::{Costs, Forecast};

use super::costs::tree_barrier_s;
use super::profile::Profile;
use crate::rounds::{Priority, worth};

const CACHE_LINE: u32 = 64;

/// `owners` has each LP's worker. Mail between two of them is not copied but used where it lies, so
/// each cache line of it crosses between cores twice: to be read, and to be written again.
pub fn forecast(
    profile: &Profile,
    owners: &[u32],
    priority: Priority,
    period: Option<u64>,
    workers: usize,
    costs: &Costs<f64>,
) -> Forecast {
    let period = period.unwrap_or(profile.lps.next_power_of_two().ilog2().into()).max(1);
    let (mut sum, mut crossing_s) = (Forecast::default(), vec![0.0; profile.lps]);
    // What the order goes by: as it stands, and as it stood at the last sorting.
    let (mut latest, mut estimates) = (vec![0.0_f32; profile.lps], vec![0.0; profile.lps]);
    for (number, round) in (0..).zip(&profile.rounds) {
        if number % period == 0 {
            estimates.clone_from(&latest);
        }
        let active = workers.min(round.jobs.len()).min(worth(round.work_s() * 1e9)).max(1);
        for &[from, to, bytes] in round.mail.iter().filter(|_| active > 1) {
            if owners[from as usize] != owners[to as usize] {
                crossing_s[from as usize] += f64::from(2 * 8 * CACHE_LINE)
                    * f64::from(1 + bytes / CACHE_LINE)
                    / costs.bandwidth_bps;
            }
        }
        let mut jobs = round.jobs.clone();
        if active > 1 {
            jobs.sort_by(|a, b| estimates[b.0 as usize].total_cmp(&estimates[a.0 as usize]));
        }
        // Picoseconds at which each worker is free.
        let mut free = BinaryHeap::from(vec![Reverse(0_u64); active]);
        for (lp, seconds) in jobs {
            let seconds = f64::from(seconds) + std::mem::take(&mut crossing_s[lp as usize]);
            free.peek_mut().into_iter().for_each(|mut first| first.0 += (seconds * 1e12) as u64);
            sum.p_s += seconds;
        }
        let processing = free.iter().map(|at| at.0).max().unwrap_or(0) as f64 / 1e12;
        sum.wall_s += processing
            + round.delivering_s / active as f64
            + round.serial_s
            + 2.0 * tree_barrier_s(active, costs);
        sum.m_s += round.delivering_s + round.serial_s;

        round.jobs.iter().for_each(|&(lp, seconds)| {
            latest[lp as usize] = if priority == Priority::LastTime { seconds } else { 0.0 }
        });
        let waiting = round.mail.iter().filter(|_| priority == Priority::WaitingPackets);
        waiting.for_each(|&[_, to, bytes]| latest[to as usize] += bytes as f32);
    }
    Forecast {
        wall_s: sum.wall_s * profile.weight,
        p_s: sum.p_s * profile.weight,
        m_s: sum.m_s * profile.weight,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_job_goes_first_once_it_is_known_and_crossings_and_barriers_cost() {
        let costs = Costs { barrier_s: 0.25, latency_s: 0.0, bandwidth_bps: 1024.0 };
        let wall = |mail, priority, workers| {
            let profile = Profile::of(&[&[1.0, 1.0, 2.0], &[1.0, 1.0, 2.0]], mail);
            forecast(&profile, &[0, 0, 1], priority, Some(1), workers, &costs).wall_s
        };
        assert_eq!(wall(&[], Priority::LastTime, 1), 8.0);
        assert_eq!(wall(&[], Priority::None, 2), 3.5 + 3.5);
        assert_eq!(wall(&[], Priority::LastTime, 2), 3.5 + 2.5);
        assert_eq!(wall(&[[0, 1, 9], [2, 0, 1]], Priority::None, 4), 2.0 * (3.0 + 1.0));
    }
}
