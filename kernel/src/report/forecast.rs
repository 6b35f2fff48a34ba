//! What a backend is asked, and answers, about workers that this machine does not have.

/// What it costs for workers to cooperate.
#[derive(Clone, Copy, Debug)]
pub struct Costs<T> {
    /// A barrier of two workers. Each doubling of the workers adds as much again.
    pub barrier_s: T,
    /// One message.
    pub latency_s: T,
    /// Packets from one worker to another.
    pub bandwidth_bps: T,
}

/// What to forecast.
pub struct Question {
    /// The worker counts.
    pub workers: Vec<usize>,
    /// Those that are not given are measured.
    pub costs: Costs<Option<f64>>,
    /// The measured `wall_s` of `sequential`.
    pub serial_wall_s: f64,
    /// The model's, which no speedup over one worker can exceed.
    pub parallelism: f64,
}

/// The forecast for one worker count. P and M are summed over the workers, which wait for the rest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forecast {
    /// The event loop.
    pub wall_s: f64,
    /// Processing.
    pub p_s: f64,
    /// Messaging.
    pub m_s: f64,
}

/// The answer to a [`Question`].
pub struct Forecasts {
    /// For each worker count asked.
    pub each: Vec<Forecast>,
    /// For one worker.
    pub alone: Forecast,
    /// The count beyond which more workers gain under a tenth.
    pub useful_workers: usize,
    /// As they were given or measured.
    pub costs: Costs<f64>,
    /// By how much such forecasts have been off for two workers: at the median, and at worst.
    pub known_error: [f64; 2],
}
