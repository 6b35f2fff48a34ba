//! Trials of the gate at its defaults: one slowed configuration among 60, or none.

use simbench_kernel::Stream;

use super::*;
use crate::base::mock_times;
use crate::store::Meta;

const CONFIGURATIONS: usize = 60;

fn side() -> Results {
    let mut meta = Meta::default();
    meta.columns.params = vec!["n".into()];
    Results { name: "x".into(), meta, runs: Vec::new(), forecasts: Vec::new() }
}

fn add_run(side: &mut Results, configuration: usize, repeat: usize, wall_s: f64) {
    let numbers = [
        ("n", configuration as f64),
        ("repeat", repeat as f64),
        ("wall_s", wall_s),
        ("peak_rss_bytes", 1e8),
    ];
    side.runs.push(
        numbers
            .map(|(name, value)| (name, value.into()))
            .into_iter()
            .chain([("status", "ok".into())])
            .collect(),
    );
}

/// The configurations that trip. `clock(configuration, side, repeat)` gives a time.
fn tripped(is_paired: bool, clock: impl Fn(usize, usize, usize) -> f64) -> (Vec<String>, usize) {
    let mut sides = [side(), side()];
    let mut repeats = [0; CONFIGURATIONS];
    for side in &mut sides {
        side.meta.paired = is_paired.then(String::new);
    }
    let mut due: Vec<usize> = (0..3).flat_map(|_| 0..CONFIGURATIONS).collect();
    while !due.is_empty() {
        for configuration in due {
            for (at, side) in sides.iter_mut().enumerate() {
                add_run(
                    side,
                    configuration,
                    repeats[configuration],
                    clock(configuration, at, repeats[configuration]),
                );
            }
            repeats[configuration] += 1;
        }
        let open = if is_paired {
            suspects(&[sides.each_ref()], &Findings::new(None, false))
        } else {
            Vec::new()
        };
        due = open
            .iter()
            .map(|(_, run)| run.number("n").unwrap() as usize)
            .filter(|&at| repeats[at] < 100)
            .collect();
    }
    for side in &mut sides {
        side.meta.columns.swept_params = vec!["n".into()];
    }
    let findings = judge(&sides[..1], &sides[1..], &[], Findings::new(None, false));
    let tripped = findings.all.into_iter().filter(|finding| finding.verdict == Verdict::Tripped);
    (tripped.map(|finding| finding.configuration.trim().into()).collect(), sides[0].runs.len())
}

/// The shares of trials with a false alarm, and in which a slowdown by `factor` is found.
fn trials(
    usual_count: usize,
    is_paired: bool,
    factor: f64,
    clock: impl Fn([usize; 4]) -> f64,
) -> [f64; 2] {
    let count =
        usual_count * std::env::var("SIMBENCH_TRIALS").map_or(1, |text| text.parse().unwrap());
    let mut alarms = 0;
    let mut found = 0;
    let mut pairs = 0;
    for trial in 0..count {
        let slowed = trial % CONFIGURATIONS;
        let (tripped, runs) = tripped(is_paired, |configuration, side, repeat| {
            clock([trial, configuration, side, repeat])
                * if (configuration, side) == (slowed, 1) { factor } else { 1.0 }
        });
        found += usize::from(tripped.contains(&format!("n={slowed}")));
        alarms += usize::from(tripped.iter().any(|label| *label != format!("n={slowed}")));
        pairs += runs;
    }
    let each = pairs as f64 / (count * CONFIGURATIONS) as f64;
    println!(
        "of {count} trials at x{factor}, {alarms} with a false alarm and {found} found; {each:.1} repeats"
    );
    [alarms, found].map(|trials| trials as f64 / count as f64)
}

/// Log-normal noise, and a share of runs that take from 1.3 to 3 times as long.
fn simulated(place: [usize; 4], noise: f64, spikes: f64) -> f64 {
    let key = simbench_kernel::hash(place.map(|at| at as u64));
    let mut random = Stream::new(key, "spikes", 0);
    mock_times(key, 1, 1.0, noise)[0]
        * if random.uniform() < spikes { 1.3 + 1.7 * random.uniform() } else { 1.0 }
}

#[test]
fn three_stored_repeats_find_a_slowdown_of_30_percent_among_spikes() {
    // Of three repeats none is trimmed, so each spike hides the slowdown of its configuration.
    for (spikes, least_found) in [(0.01, 0.9), (0.05, 0.6)] {
        let [alarms, found] = trials(100, false, 1.3, |place| simulated(place, 0.03, spikes));
        assert!(alarms <= 0.05 && found >= least_found);
    }
}

#[test]
fn a_few_noisy_configurations_among_quiet_ones_raise_no_alarms() {
    let [alarms, _] = trials(100, false, 1.3, |place| {
        simulated(place, if place[1] % 10 == 0 { 0.12 } else { 0.02 }, 0.01)
    });
    assert!(alarms <= 0.05);
}

#[test]
fn one_side_that_is_noisier_raises_no_alarms() {
    for noises in [[0.15, 0.02], [0.02, 0.15]] {
        let [alarms, _] = trials(100, false, 1.3, |place| simulated(place, noises[place[2]], 0.0));
        assert!(alarms <= 0.05);
    }
}

/// Passes over some configurations of one build, in the order in which they ran.
const RECORDED: &str = include_str!("recorded-timings.csv");

#[test]
fn pairs_find_a_slowdown_of_20_percent_in_recorded_noise() {
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    let passes: Vec<Vec<f64>> = RECORDED.lines().skip(1).map(numbers).collect();
    // Each pair is two runs that followed each other, in either order.
    let clock = |[trial, configuration, side, repeat]: [usize; 4]| {
        let draw =
            simbench_kernel::hash([trial, configuration, repeat].map(|at| at as u64)) as usize;
        passes[draw / 2 % (passes.len() / 2) * 2 + (side + draw) % 2]
            [configuration % passes[0].len()]
    };
    let [alarms, found] = trials(20, true, 1.2, clock);
    assert!(alarms <= 0.01 && found >= 0.95);
}
