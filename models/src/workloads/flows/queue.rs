//! Queues that signal congestion before they are full. Their length is the bytes that a packet
//! would wait behind, including what is left of the one in transmission.

use simbench_kernel::common::{BUFFER, PACKET_SIZE};
use simbench_kernel::{
    Bandwidth, Error, Kind, NodeId, Notes, Param, Params, Port, Result, Stream, Time,
};

const QUEUE: Param = Param::new(
    "queue",
    Kind::Choice(&["auto", "drop-tail", "red", "ecn"]),
    "The queue of every link direction; auto is ecn for DCTCP and otherwise drop-tail",
)
.default("auto");
const ECN_THRESHOLD: Param =
    Param::new("ecn_threshold", Kind::Size, "The queue length above which ecn marks")
        .default("97500B");
const RED_MIN: Param =
    Param::new("red_min", Kind::Size, "The mean queue length at which RED begins to signal")
        .default("75kB");
const RED_MAX: Param =
    Param::new("red_max", Kind::Size, "The mean queue length from which RED signals every packet")
        .default("225kB");
const RED_PROBABILITY: Param =
    Param::new("red_probability", Kind::Fraction, "RED's probability just below red_max")
        .default("2%");

pub const PARAMS: [Param; 5] = [QUEUE, ECN_THRESHOLD, RED_MIN, RED_MAX, RED_PROBABILITY];

/// Of a new sample in RED's mean.
const WEIGHT: f64 = 0.002;

#[derive(Clone, Copy)]
pub enum Discipline {
    DropTail,
    /// Marks above a threshold. What cannot be marked is left to the drop-tail limit.
    Ecn {
        threshold: f64,
    },
    /// Random early detection, by Floyd and Jacobson. What cannot be marked is dropped.
    Red {
        min: f64,
        max: f64,
        probability: f64,
        packet_bytes: f64,
    },
}

/// The queues of one node.
#[derive(Clone)]
pub struct Queues {
    /// For a packet that waits less, there is no need to ask the discipline.
    pub least_wait_to_signal: Time,
    /// What RED remembers.
    random: Stream,
    ports: Box<[Average]>,
}

#[derive(Clone, Copy, Default)]
struct Average {
    bytes: f64,
    /// The packets since the last signal.
    passed: f64,
    /// When the queue was last known to be busy.
    busy_until: Time,
}

impl Average {
    /// A packet comes at `now`, and would `wait`.
    #[inline]
    fn add_sample(&mut self, now: Time, wait: Time, bandwidth: Bandwidth, packet_bytes: f64) {
        // While the link is idle the mean decays as if packets had found the queue empty.
        let idle = bytes_in(Time(now.0.saturating_sub(self.busy_until.0)), bandwidth);
        if wait == Time::ZERO && idle > packet_bytes && self.bytes > 1.0 {
            self.bytes *= libm::pow(1.0 - WEIGHT, idle / packet_bytes - 1.0);
        }
        self.bytes += WEIGHT * (bytes_in(wait, bandwidth) - self.bytes);
        self.busy_until = now.or_never_after(wait);
    }
}

fn bytes_in(time: Time, bandwidth: Bandwidth) -> f64 {
    time.0 as f64 * bandwidth.bps() as f64 * (1.0 / 8e12)
}

impl Discipline {
    pub fn new(params: &Params, is_dctcp: bool, notes: &mut Notes) -> Result<Self> {
        let [threshold, min, max, packet_bytes] =
            [ECN_THRESHOLD, RED_MIN, RED_MAX, PACKET_SIZE].map(|param| params.whole(&param) as f64);
        let (discipline, first_signal) = match params.word(&QUEUE) {
            "red" if min >= max => {
                return Err(Error::input("`red_min` must be below `red_max`").blame(&RED_MIN));
            }
            "red" => (
                Self::Red { min, max, probability: params.real(&RED_PROBABILITY), packet_bytes },
                RED_MIN,
            ),
            queue if queue == "ecn" || (queue == "auto" && is_dctcp) => {
                (Self::Ecn { threshold }, ECN_THRESHOLD)
            }
            _ => return Ok(Self::DropTail),
        };
        if params
            .whole_unless_word(&BUFFER)
            .is_some_and(|buffer| buffer <= params.whole(&first_signal))
        {
            notes.add(format!(
                "`buffer` is not above `{}`, so queues fill before they signal",
                first_signal.name()
            ));
        }
        Ok(discipline)
    }

    /// The queues of a node whose links have these `rates`.
    pub fn queues(&self, seed: u64, node: NodeId, rates: &[Bandwidth]) -> Queues {
        let ports = if matches!(self, Self::Red { .. }) { rates.len() } else { 0 };
        let least_wait_to_signal = match (self, rates.iter().max()) {
            (Self::Red { .. }, _) => Time::ZERO,
            // Just too short, whichever way the floats round.
            (Self::Ecn { threshold }, Some(&fastest)) => {
                Time((0.999 * threshold / bytes_in(Time(1), fastest)) as u64)
            }
            _ => Time::NEVER,
        };
        Queues {
            least_wait_to_signal,
            random: Stream::new(seed, "red", node.0.into()),
            ports: vec![Average::default(); ports].into(),
        }
    }

    /// Whether a packet that comes at `now` and would `wait` is to be marked or dropped.
    #[inline(never)]
    pub fn signals(
        &self,
        queues: &mut Queues,
        port: Port,
        now: Time,
        wait: Time,
        bandwidth: Bandwidth,
    ) -> bool {
        match *self {
            Self::DropTail => false,
            Self::Ecn { threshold } => bytes_in(wait, bandwidth) > threshold,
            Self::Red { min, max, probability, packet_bytes } => {
                let average = &mut queues.ports[port.index()];
                average.add_sample(now, wait, bandwidth, packet_bytes);
                let base = probability * (average.bytes - min) / (max - min);
                // The chance rises with each packet that passes, which spaces the signals evenly.
                let signals = average.bytes >= max
                    || (base > 0.0
                        && queues.random.uniform() * (1.0 - average.passed * base) <= base);
                average.passed = if signals || base <= 0.0 { 0.0 } else { average.passed + 1.0 };
                signals
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of packets that are signalled while the queue stays at so many bytes.
    fn share(discipline: Discipline, bytes: u64) -> f64 {
        let rate = Bandwidth::new(8_000_000_000).unwrap();
        let mut queues = discipline.queues(1, NodeId(0), &[rate]);
        let signals = |packet: &u64| {
            let wait = Time(bytes * 1000);
            wait >= queues.least_wait_to_signal
                && discipline.signals(&mut queues, Port(0), Time(packet * 1000), wait, rate)
        };
        (0..110_000).filter(signals).filter(|&packet| packet >= 10_000).count() as f64 / 1e5
    }

    #[test]
    fn ecn_marks_just_above_its_threshold() {
        assert_eq!(
            [999, 1001].map(|bytes| share(Discipline::Ecn { threshold: 1000.0 }, bytes)),
            [0.0, 1.0]
        );
    }

    #[test]
    fn red_spaces_its_signals_evenly_between_its_thresholds() {
        let red = Discipline::Red { min: 1000.0, max: 3000.0, probability: 0.1, packet_bytes: 1.0 };
        assert_eq!([900, 3100].map(|bytes| share(red, bytes)), [0.0, 1.0]);
        // At a base probability of 1/20, the gap is uniform from 1 to 20.
        assert!((share(red, 2000) * 10.5 - 1.0).abs() < 0.02);
    }
}
