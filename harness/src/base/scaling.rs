//! Where more workers stop paying.

/// More workers pay if each doubling of them gains this much.
const WORTH_IT: f64 = 1.1;

#[derive(Clone, Copy)]
pub struct Gain {
    pub workers: u64,
    /// Over one worker.
    pub speedup: f64,
}

/// The greatest of the worker counts that gains enough on the last useful one before it.
pub fn last_useful(gains: impl IntoIterator<Item = Gain>) -> Gain {
    let mut gains: Vec<Gain> = gains.into_iter().collect();
    gains.sort_by_key(|gain| gain.workers);
    let mut useful = Gain { workers: 1, speedup: 1.0 };
    for gain in gains {
        let doublings = (gain.workers as f64 / useful.workers as f64).log2();
        if gain.speedup >= useful.speedup * WORTH_IT.powf(doublings) {
            useful = gain;
        }
    }
    useful
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_workers_stop_paying_where_amdahl_says_and_only_among_those_asked() {
        let amdahl =
            |&workers: &u64| Gain { workers, speedup: 1.0 / (0.01 + 0.99 / workers as f64) };
        let useful = |counts: &[u64]| last_useful(counts.iter().map(amdahl)).workers;
        // A hundredth is serial. 512 workers gain 16% on 256, and 1024 only 9% on 512.
        assert_eq!(useful(&[2048, 1024, 512, 256, 2]), 512);
        assert_eq!(useful(&[2, 4]), 4);
    }
}
