//! One forecast, in this process.

use simbench_kernel::{
    Backend, Costs, Error, Forecast, Forecaster, Params, Question, Request, Result, Scenario,
};

use crate::base::Row;

/// A row for each worker count.
pub fn project_here(
    baseline: &dyn Backend,
    (forecaster, options): (Forecaster, &Params),
    scenario: &Scenario,
    workers: Vec<usize>,
    costs: Costs<Option<f64>>,
) -> Result<Vec<Row>> {
    let serial = baseline.run(scenario, &Request::new(1, Params::default()))?;
    let serial: Row = serial.measures().map(|(name, value)| (name, value.clone())).collect();
    let Some((serial_wall_s, parallelism)) =
        serial.number("wall_s").zip(serial.number("parallelism"))
    else {
        return Err(Error::input(
            "this model has no packet events, so there is nothing to forecast",
        ));
    };
    let question = Question { workers, costs, serial_wall_s, parallelism };
    let answer = forecaster(scenario, options, &question)?;
    let row = |(&workers, &Forecast { wall_s, p_s, m_s }): (&usize, &Forecast)| {
        let (mut row, speedup) = (Row::default(), serial_wall_s / wall_s);
        row.set("workers", workers as u64);
        row.set("speedup", speedup);
        row.set(
            "self_speedup",
            (answer.alone.wall_s / wall_s).min(parallelism).min(workers as f64),
        );
        row.set("pi", speedup / parallelism);
        let waiting = (workers as f64 * wall_s - p_s - m_s).max(0.0);
        [("wall_s", wall_s), ("p_s", p_s), ("s_s", waiting), ("m_s", m_s)]
            .into_iter()
            .for_each(|(name, time)| row.set(name, time));
        row.set("useful_workers", answer.useful_workers as u64);
        row.set("parallelism", parallelism);
        row.set("known_error", answer.known_error[0]);
        row.set("worst_known_error", answer.known_error[1]);
        row.set("barrier_s", answer.costs.barrier_s);
        row.set("latency_s", answer.costs.latency_s);
        row.set("bandwidth_bps", answer.costs.bandwidth_bps);
        row
    };
    Ok(question.workers.iter().zip(&answer.each).map(row).collect())
}
