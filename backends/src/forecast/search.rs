//! Finds the worker count beyond which more gain little.

use simbench_kernel::{Costs, Forecast, Forecasts, Question, Result};

use super::costs;

/// A doubling of the workers pays if it gains this much.
const WORTH_IT: f64 = 1.1;

const MOST_WORKERS: usize = 16_384;

pub fn answer(
    question: &Question,
    lps: usize,
    known_error: [f64; 2],
    mut model: impl FnMut(usize, &Costs<f64>) -> Result<Forecast>,
) -> Result<Forecasts> {
    let costs = costs::complete(question.costs)?;
    let alone = model(1, &costs)?;
    let mut known = std::collections::HashMap::from([(1, alone)]);
    let mut forecast = |workers: usize| -> Result<Forecast> {
        let found = known.get(&workers).copied().map_or_else(|| model(workers, &costs), Ok)?;
        known.insert(workers, found);
        // Events are not all alike, and noise is in the record, so the bound is not sure to hold of itself.
        Ok(Forecast {
            wall_s: found.wall_s.max(alone.wall_s / question.parallelism.min(workers as f64)),
            ..found
        })
    };
    let (mut best, mut workers) = ((1, alone.wall_s), 2);
    // Two doublings without a gain end the search.
    while workers <= (4 * best.0).min(2 * lps).min(MOST_WORKERS) {
        let wall = forecast(workers)?.wall_s;
        if wall * WORTH_IT <= best.1 {
            best = (workers, wall);
        }
        workers *= 2;
    }
    let each = question.workers.iter().map(|&workers| forecast(workers)).collect::<Result<_>>()?;
    Ok(Forecasts { each, alone, useful_workers: best.0.min(lps), costs, known_error })
}
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_workers_stop_paying_where_amdahl_says() {
        let costs = Costs { barrier_s: Some(0.0), latency_s: Some(0.0), bandwidth_bps: Some(1.0) };
        let question =
            Question { workers: vec![2, 4096], costs, serial_wall_s: 1.0, parallelism: 80.0 };
        // A hundredth is serial. 512 workers gain 11% on 256, up to the parallelism of the model.
        let amdahl = |workers: usize, _: &_| {
            Ok(Forecast { wall_s: 0.01 + 0.99 / workers as f64, ..Forecast::default() })
        };
        let answer = answer(&question, 10_000, [0.0; 2], amdahl).unwrap();
        assert_eq!(
            (answer.each[0].wall_s, answer.each[1].wall_s, answer.useful_workers),
            (0.505, 1.0 / 80.0, 512)
        );
    }
}
