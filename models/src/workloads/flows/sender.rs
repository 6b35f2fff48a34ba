//! The sending end of TCP, counted in segments: congestion control by RFC 5681, NewReno's recovery
//! by RFC 6582, the timer by RFC 6298, and DCTCP by RFC 8257.

use simbench_kernel::Time;

const DUPLICATES_FOR_LOSS: u32 = 3;
const MAX_RTO: Time = Time(60_000_000_000_000);
/// DCTCP's α is a fraction of this. Its gain is 1/16.
const ONE: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub struct Settings {
    pub is_dctcp: bool,
    pub initial_window: u32,
    pub max_window: u32,
    pub min_rto: Time,
    pub initial_rto: Time,
}

/// What an ACK asks of the host, beyond sending what the window now allows.
#[derive(Debug, Default, PartialEq)]
pub struct Reaction {
    pub retransmit: Option<u32>,
    pub restart_timer: bool,
    pub round_trip: Option<Time>,
}

#[derive(Clone, Debug)]
pub struct Sender {
    segments: u32,
    /// The first segment that is not acknowledged, the next to send, and the first never sent.
    unacknowledged: u32,
    next: u32,
    unsent: u32,
    window: u32,
    threshold: u32,
    /// Acknowledged towards the next step of congestion avoidance.
    credit: u32,
    duplicates: u32,
    /// Fast recovery ends at this ACK, and cannot begin again before it.
    recover: u32,
    is_recovering: bool,
    has_had_partial_ack: bool,
    /// The segment being timed, and when it went.
    timed: Option<(u32, Time)>,
    estimate: Option<RoundTrip>,
    pub rto: Time,
    has_timed_out: bool,
    /// Marks are answered once a window: not again until this has been passed.
    reduced_at: Option<u32>,
    alpha: u64,
    /// The part of a segment that the last cut could not take.
    uncut: u64,
    observed: Observed,
}

/// SRTT and RTTVAR of RFC 6298, in picoseconds.
#[derive(Clone, Copy, Debug)]
struct RoundTrip {
    smoothed: u64,
    variation: u64,
}

/// DCTCP's observation window, in segments.
#[derive(Clone, Copy, Debug)]
struct Observed {
    end: u32,
    acknowledged: u32,
    marked: u32,
}

impl Observed {
    fn until(end: u32) -> Self {
        Self { end, acknowledged: 0, marked: 0 }
    }
}

impl Sender {
    pub fn new(segments: u32, settings: &Settings) -> Self {
        Self {
            segments,
            unacknowledged: 0,
            next: 0,
            unsent: 0,
            window: settings.initial_window,
            threshold: u32::MAX,
            credit: 0,
            duplicates: 0,
            recover: 0,
            is_recovering: false,
            has_had_partial_ack: false,
            timed: None,
            estimate: None,
            rto: settings.initial_rto,
            has_timed_out: false,
            reduced_at: None,
            alpha: ONE,
            uncut: 0,
            observed: Observed::until(0),
        }
    }

    pub fn is_done(&self) -> bool {
        self.unacknowledged == self.segments
    }

    pub fn first_unacknowledged(&self) -> u32 {
        self.unacknowledged
    }

    /// There is more to send.
    pub fn extend_to(&mut self, segments: u32) {
        self.segments = segments;
    }

    fn flight(&self) -> u32 {
        self.next - self.unacknowledged
    }

    /// The next segment that the window allows, and whether it has been sent before.
    #[inline]
    pub fn next_segment(&mut self, now: Time, settings: &Settings) -> Option<(u32, bool)> {
        // Limited transmit: each of the first two duplicates lets one new segment out.
        let is_new = self.next == self.unsent;
        let extra = if is_new && !self.is_recovering { self.duplicates.min(2) } else { 0 };
        if self.next == self.segments
            || self.flight() >= (self.window + extra).min(settings.max_window)
        {
            return None;
        }
        if is_new {
            self.unsent += 1;
            self.timed.get_or_insert((self.next, now));
        }
        self.next += 1;
        Some((self.next - 1, !is_new))
    }

    #[inline]
    pub fn on_ack(
        &mut self,
        ack: u32,
        is_marked: bool,
        now: Time,
        settings: &Settings,
    ) -> Reaction {
        let ack = ack.min(self.unsent);
        let Some(acknowledged) = ack.checked_sub(self.unacknowledged) else {
            return Reaction::default();
        };
        if settings.is_dctcp {
            self.observe(ack, acknowledged, is_marked);
        }
        let reaction = match acknowledged {
            0 => self.on_duplicate(settings),
            _ => self.on_new_ack(ack, is_marked, now, settings),
        };
        if is_marked && !self.is_recovering && self.reduced_at.is_none_or(|at| ack > at) {
            // Without DCTCP, α stays 1 and this is the halving of RFC 3168.
            let cut = u64::from(self.window) * self.alpha / 2 + self.uncut;
            let credit = self.credit;
            self.lower_threshold(self.window - (cut / ONE) as u32);
            // Rounding away parts of a segment, either way, would favour some windows over others.
            self.uncut = cut % ONE;
            self.credit = credit;
            self.window = self.window.min(self.threshold);
        }
        reaction
    }

    fn on_new_ack(
        &mut self,
        ack: u32,
        is_marked: bool,
        now: Time,
        settings: &Settings,
    ) -> Reaction {
        let acknowledged = ack - self.unacknowledged;
        self.unacknowledged = ack;
        self.next = self.next.max(ack);
        self.duplicates = 0;
        self.has_timed_out = false;
        let timed = self.timed.take_if(|(segment, _)| ack > *segment);
        let round_trip = timed.map(|(_, sent)| Time(now.0 - sent.0));
        if let Some(sample) = round_trip {
            self.measure(sample, settings);
        }

        if self.is_recovering && ack < self.recover {
            self.window = self.window.saturating_sub(acknowledged) + 1;
            // Only the first partial ACK restarts the timer, so heavy loss ends in a time-out.
            let restart_timer = !self.has_had_partial_ack;
            self.has_had_partial_ack = true;
            return Reaction { retransmit: Some(self.retransmit()), restart_timer, round_trip };
        }
        if self.is_recovering {
            self.is_recovering = false;
            self.window = self.threshold.min(self.flight().max(1) + 1);
        } else if (settings.is_dctcp || !is_marked) && self.window < settings.max_window {
            self.grow(acknowledged, settings);
        }
        Reaction { retransmit: None, restart_timer: true, round_trip }
    }

    fn grow(&mut self, acknowledged: u32, settings: &Settings) {
        if self.window < self.threshold {
            // DCTCP counts segments and not ACKs, as it does in Linux and ns-3 (RFC 3465).
            let step = if settings.is_dctcp { acknowledged.min(2) } else { 1 };
            self.window = (self.window + step).min(self.threshold);
            return;
        }
        self.credit += acknowledged;
        if self.credit >= self.window {
            self.credit = (self.credit - self.window).min(self.window);
            self.window += 1;
        }
    }

    fn on_duplicate(&mut self, settings: &Settings) -> Reaction {
        self.duplicates += 1;
        if self.is_recovering {
            self.window += 1;
        } else if self.duplicates == DUPLICATES_FOR_LOSS && self.unacknowledged >= self.recover {
            // The window leaves out what limited transmit sent. A loss in a window that was
            // already halved for a mark is not answered again; but DCTCP's cut may have been slight.
            if settings.is_dctcp || self.reduced_at.is_none_or(|at| self.unacknowledged >= at) {
                self.lower_threshold(self.flight().min(self.window) / 2);
            }
            self.window = self.threshold + DUPLICATES_FOR_LOSS;
            self.recover = self.unsent;
            self.is_recovering = true;
            self.has_had_partial_ack = false;
            return Reaction {
                retransmit: Some(self.retransmit()),
                restart_timer: true,
                round_trip: None,
            };
        }
        Reaction::default()
    }

    /// Goes back to the first segment that is not acknowledged.
    pub fn on_timeout(&mut self) {
        if !self.has_timed_out {
            self.has_timed_out = true;
            // In recovery the flight is inflated by segments that have long arrived.
            let most = if self.is_recovering { self.threshold } else { self.window / 2 };
            self.lower_threshold(most.min(self.flight() / 2));
        }
        self.window = 1;
        self.next = self.unacknowledged;
        self.duplicates = 0;
        // Duplicates for just what was sent before may come from needless retransmissions.
        self.is_recovering = false;
        self.recover = self.unsent + 1;
        self.timed = None;
        self.rto = self.rto.or_never_after(self.rto).min(MAX_RTO);
    }

    fn lower_threshold(&mut self, segments: u32) {
        self.threshold = segments.max(2);
        self.credit = 0;
        self.reduced_at = Some(self.unsent);
    }

    /// By Karn's rule, no ACK that a retransmission may have caused or held up is timed.
    fn retransmit(&mut self) -> u32 {
        self.timed = None;
        self.unacknowledged
    }

    fn measure(&mut self, Time(sample): Time, settings: &Settings) {
        let estimate = match self.estimate {
            None => RoundTrip { smoothed: sample, variation: sample / 2 },
            Some(RoundTrip { smoothed, variation }) => RoundTrip {
                smoothed: smoothed - smoothed / 8 + sample / 8,
                variation: variation - variation / 4 + smoothed.abs_diff(sample) / 4,
            },
        };
        self.estimate = Some(estimate);
        let margin = Time(estimate.variation.saturating_mul(4)).max(settings.min_rto);
        self.rto = Time(estimate.smoothed).or_never_after(margin).min(MAX_RTO);
    }

    fn observe(&mut self, ack: u32, acknowledged: u32, is_marked: bool) {
        let observed = &mut self.observed;
        // The first window is the first flight, and not the first ACK alone.
        if observed.end == 0 {
            observed.end = self.unsent;
        }
        observed.acknowledged += acknowledged;
        if is_marked {
            observed.marked += acknowledged;
        }
        if ack > observed.end && observed.acknowledged > 0 {
            let marked_share = ONE * u64::from(observed.marked) / u64::from(observed.acknowledged);
            self.alpha = (15 * self.alpha + marked_share) / 16;
            self.observed = Observed::until(self.unsent);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NEWRENO: Settings = Settings {
        is_dctcp: false,
        initial_window: 10,
        max_window: 1000,
        min_rto: Time(10),
        initial_rto: Time(1000),
    };

    fn sent(sender: &mut Sender) -> Vec<u32> {
        std::iter::from_fn(|| sender.next_segment(Time(0), &NEWRENO)).map(|sent| sent.0).collect()
    }

    /// What an ACK makes the sender transmit.
    fn ack(sender: &mut Sender, ack: u32) -> Vec<u32> {
        let reaction = sender.on_ack(ack, false, Time(100), &NEWRENO);
        reaction.retransmit.into_iter().chain(sent(sender)).collect()
    }

    #[test]
    fn two_losses_in_a_window_are_mended_in_one_recovery() {
        let mut sender = Sender::new(100, &NEWRENO);
        assert_eq!(sent(&mut sender).len(), 10);
        // Segments 0 and 4 are lost, so 8 duplicates come, and 2 more for limited transmit.
        let answers: Vec<_> = (0..10).map(|_| ack(&mut sender, 0)).collect();
        let expected: [&[u32]; 10] = [&[10], &[11], &[0], &[], &[], &[], &[], &[12], &[13], &[14]];
        assert_eq!(answers, expected);
        assert_eq!(ack(&mut sender, 4), [4, 15]);
        assert_eq!((ack(&mut sender, 15), sender.threshold), (vec![16], 5));
    }

    #[test]
    fn the_window_grows_by_one_for_each_ack_and_then_for_each_window() {
        let mut sender = Sender { threshold: 12, ..Sender::new(100, &NEWRENO) };
        sent(&mut sender);
        let window = |number: u32| {
            ack(&mut sender, 2 * number);
            sender.window
        };
        assert_eq!((1..=9).map(window).collect::<Vec<_>>(), [11, 12, 12, 12, 12, 12, 12, 13, 13]);
    }

    #[test]
    fn the_timer_follows_the_estimate_and_backs_off_until_a_clean_sample() {
        let mut sender = Sender::new(100, &NEWRENO);
        sent(&mut sender);
        ack(&mut sender, 1);
        assert_eq!(sender.rto, Time(100 + 4 * 50));
        for rto in [600, 1200] {
            sender.on_timeout();
            assert_eq!((sent(&mut sender), sender.rto, sender.threshold), (vec![1], Time(rto), 5));
        }
        assert_eq!((ack(&mut sender, 12), sender.rto), (vec![12, 13], Time(1200)));
        ack(&mut sender, 13);
        assert_eq!(sender.rto, Time(100 + 4 * 38));
    }

    #[test]
    fn dctcp_cuts_by_half_of_alpha_once_a_window() {
        let dctcp = Settings { is_dctcp: true, initial_window: 100, ..NEWRENO };
        let mut sender =
            Sender { alpha: ONE / 4, observed: Observed::until(100), ..Sender::new(1000, &dctcp) };
        sent(&mut sender);
        for ack in [25, 50] {
            sender.on_ack(ack, true, Time(1), &dctcp);
            // Slow start adds two, and an eighth of that is 12 and a part.
            assert_eq!(sender.window, 102 - 12);
        }
        sent(&mut sender);
        sender.on_ack(125, false, Time(1), &dctcp);
        assert_eq!(sender.alpha, (15 * ONE / 4 + ONE * 50 / 125) / 16);
    }

    #[test]
    fn dctcp_halves_its_window_at_a_loss_that_follows_a_mark() {
        let dctcp = Settings { is_dctcp: true, initial_window: 100, ..NEWRENO };
        let mut sender = Sender {
            alpha: ONE / 16,
            threshold: 100,
            observed: Observed::until(100),
            ..Sender::new(1000, &dctcp)
        };
        sent(&mut sender);
        sender.on_ack(1, true, Time(1), &dctcp);
        assert_eq!(sender.threshold, 97);
        for _ in 0..3 {
            _ = sender.on_ack(1, true, Time(1), &dctcp);
        }
        assert_eq!(sender.threshold, 48);
    }
}
