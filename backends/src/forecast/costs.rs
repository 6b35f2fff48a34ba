//! What it costs two threads of this machine to cooperate.

use std::hint::{black_box, spin_loop};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Instant;

use rayon::prelude::*;
use simbench_kernel::{Costs, Error, Result, cores};

use crate::base::{Placement, thread_pool};

/// About a window's mail, which is still in its sender's cache.
const MESSAGE_BYTES: usize = 1 << 17;

/// Each has new threads, since the costs depend on which two cores they get.
const TRIES: usize = 5;

/// Measures those that are not given.
pub fn complete(given: Costs<Option<f64>>) -> Result<Costs<f64>> {
    let or = |given: Option<f64>, measure: &dyn Fn() -> Result<f64>| match given {
        Some(cost) => Ok(cost),
        None if cores() < 2 => {
            Err(Error::input("the costs of a forecast cannot be measured on one core")
                .help("give its barrier, latency and bandwidth"))
        }
        None => (0..TRIES).map(|_| measure()).collect::<Result<_>>().map(median),
    };
    Ok(Costs {
        barrier_s: or(given.barrier_s, &barrier_s)?,
        latency_s: or(given.latency_s, &|| Ok(handover_s(0)))?,
        bandwidth_bps: or(given.bandwidth_bps, &|| {
            Ok(8.0 * MESSAGE_BYTES as f64 / handover_s(MESSAGE_BYTES))
        })?,
    })
}

fn median(mut seconds: Vec<f64>) -> f64 {
    let middle = seconds.len() / 2;
    *seconds.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// A wait that lets the other thread run, should it be on the same core.
fn wait_until(is_over: impl Fn() -> bool) {
    for spins in (1_u64..).take_while(|_| !is_over()) {
        if spins % 4096 == 0 { std::thread::yield_now() } else { spin_loop() }
    }
}

/// The time to start two workers on a phase and see both finish, after they have been idle briefly.
fn barrier_s() -> Result<f64> {
    let phase = |_| {
        let (paused, arrived) = (Instant::now(), AtomicU32::new(0));
        wait_until(|| paused.elapsed().as_micros() >= 10);
        let start = Instant::now();
        (0..2).into_par_iter().with_max_len(1).for_each(|_| {
            arrived.fetch_add(1, Ordering::AcqRel);
            wait_until(|| arrived.load(Ordering::Acquire) == 2);
        });
        start.elapsed().as_secs_f64()
    };
    Ok(thread_pool(2)?.install(|| median((0..300).map(phase).collect())))
}

/// The time for one thread to take over a message from another, and to write it anew.
fn handover_s(bytes: usize) -> f64 {
    const TURNS: u32 = 300;
    let (turn, message) = (AtomicU32::new(0), Mutex::new(vec![0_u8; bytes]));
    let play = |side: u32| -> Vec<Instant> {
        let take_turn = |number: u32| {
            wait_until(|| turn.load(Ordering::Acquire) == 2 * number + side);
            message
                .lock()
                .iter_mut()
                .flat_map(|bytes| bytes.chunks_mut(64))
                .for_each(|line| line[0] = black_box(line[0]) ^ 1);
            turn.fetch_add(1, Ordering::Release);
            Instant::now()
        };
        (0..TURNS).map(take_turn).collect()
    };
    let placement = Placement::from_here();
    let times = std::thread::scope(|scope| {
        scope.spawn(|| {
            placement.place(1);
            play(1)
        });
        play(0)
    });
    median(
        times
            .array_windows()
            .map(|[before, after]| (*after - *before).as_secs_f64() / 2.0)
            .collect(),
    )
}

/// A barrier is a tree.
pub fn tree_barrier_s(workers: usize, costs: &Costs<f64>) -> f64 {
    costs.barrier_s * f64::from(workers.next_power_of_two().ilog2())
}
