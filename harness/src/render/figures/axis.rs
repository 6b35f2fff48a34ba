//! A coordinate for plotters, which draws the axis and its grid from it.
//!
//! It chooses its own ticks. They must be known before a chart is built, since the layout makes room
//! for their labels, and those of settings stand only at the values that were set. One type serves
//! linear, logarithmic and categorical axes, because the data decide between them.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::base::{plain, significant};
use crate::render::markup::printable;

#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    pub ticks: Vec<Tick>,
    pub is_categorical: bool,
    /// What the ticks count in.
    pub unit: f64,
    /// A value of 1, in seconds, bytes or bits a second.
    pub base: f64,
    /// If it is logarithmic, where zero is put: a decade below the least positive value.
    zero: Option<f64>,
    /// The ends, as logarithms if the axis is logarithmic.
    ends: [f64; 2],
}

#[derive(Clone, Debug)]
pub struct Tick {
    pub value: f64,
    pub text: String,
}

impl Tick {
    /// Some names at 0, 1, 2 and so on.
    pub fn of_each(names: impl IntoIterator<Item = String>) -> Vec<Self> {
        (0..).zip(names).map(|(place, text)| Self { value: f64::from(place), text }).collect()
    }

    fn of_number(value: f64, unit: f64) -> Self {
        Self { value, text: plain(value / unit) }
    }
}

impl Axis {
    fn new(label: &str, zero: Option<f64>, ends: [f64; 2], ticks: Vec<Tick>) -> Self {
        Self {
            label: printable(label),
            ticks,
            is_categorical: false,
            unit: 1.0,
            base: 1.0,
            zero,
            ends,
        }
    }

    /// An axis with a tick at each value that was set. Unless `log` is given, the values decide.
    pub fn of_settings(
        label: &str,
        mut ticks: Vec<Tick>,
        log: Option<bool>,
        range: Option<[f64; 2]>,
    ) -> Self {
        ticks.sort_by(|one, other| one.value.total_cmp(&other.value));
        ticks.dedup_by_key(|tick| tick.value);
        ticks.retain(|tick| range.is_none_or(|[from, to]| (from..=to).contains(&tick.value)));
        let values: Vec<f64> = ticks.iter().map(|tick| tick.value).collect();
        let (least, most) = extremes(&values);
        let may_be_log = range.is_none_or(|[from, _]| from > 0.0);
        let is_log = log.unwrap_or(may_be_log && is_more_even_on_a_log_scale(&values));
        let zero = if is_log { zero_for(&values) } else { None };
        let [low, high] = range.unwrap_or([least, most]).map(|end| scaled(end, zero));
        let margin = match range {
            Some(_) => 0.0,
            None if high > low => (high - low) * 0.07,
            None => high.abs().max(1.0) / 2.0,
        };
        Self::new(label, zero, [low - margin, high + margin], ticks)
    }

    /// An axis with the names at 0, 1, 2 and so on.
    pub fn of_categories(label: &str, names: Vec<String>) -> Self {
        let ends = [-0.5, names.len() as f64 - 0.5];
        Self { is_categorical: true, ..Self::new(label, None, ends, Tick::of_each(names)) }
    }

    pub fn of_shares(label: &str) -> Self {
        let ticks = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| Tick::of_number(share, 1.0));
        Self::new(label, None, [0.0, 1.02], ticks.into())
    }

    /// An axis from zero, or by default a logarithmic one if the values are positive and far apart.
    pub fn of_results(
        name: &str,
        unit: &str,
        values: &[f64],
        log: Option<bool>,
        range: Option<[f64; 2]>,
    ) -> Self {
        let values = range.as_ref().map_or(values, |ends| ends);
        let (least, most) = extremes(values);
        let is_log = log.unwrap_or(least > 0.0 && most / least > 50.0);
        let axis = match zero_for(values) {
            Some(zero) if is_log => Self::logarithmic(&with_unit(name, unit), zero, least, most),
            _ => Self::linear(name, unit, range.map_or(0.0, |[from, _]| from), least, most),
        };
        axis.cut_to(range)
    }

    /// With round ticks, of which at most six lie between `from` and `most`.
    fn linear(name: &str, unit: &str, from: f64, least: f64, most: f64) -> Self {
        let most = if most > 0.0 { most } else { 1.0 };
        let (label, size) = counted_in(name, unit, most);
        let span = most - from;
        let steps = [0.2, 0.5, 1.0, 2.0].map(|step| step * 10_f64.powf(span.log10().floor()));
        let step = steps.into_iter().find(|step| span / step <= 6.0).unwrap_or(span);
        let first = (least.min(from) / step).floor().max(-20.0);
        let last = ((most + 0.03 * span) / step).ceil();
        let values = (0..=(last - first) as i32).map(|tick| (first + f64::from(tick)) * step);
        let ticks = values.map(|value| Tick::of_number(value, size)).collect();
        Self { unit: size, ..Self::new(&label, None, [first * step, last * step], ticks) }
    }

    /// With ticks at powers of ten, and one below them for zero if a value needs it.
    fn logarithmic(label: &str, zero: f64, least: f64, most: f64) -> Self {
        let low = (zero * 9.0).log10().floor() as i32;
        let high = (most * 1.03).log10().ceil() as i32;
        let are_short = low >= -2 && high <= 3;
        let mut ticks = Vec::new();
        let mut ends = [low, high].map(f64::from);
        if least <= 0.0 {
            ticks.push(Tick::of_number(0.0, 1.0));
            ends[0] -= 1.2;
        }
        for power in (low..=high).step_by(1 + (high - low) as usize / 8) {
            let value = 10_f64.powi(power);
            let text = if are_short { plain(value) } else { power_of_ten(power) };
            ticks.push(Tick { value, text });
        }
        Self::new(label, Some(10_f64.powi(low - 1)), ends, ticks)
    }

    fn cut_to(mut self, range: Option<[f64; 2]>) -> Self {
        let Some(range) = range else { return self };
        self.ends = range.map(|end| scaled(end, self.zero));
        self.ticks = self.ticks.iter().filter(|tick| self.contains(tick.value)).cloned().collect();
        if self.ticks.len() < 2 {
            self.ticks = range.map(|end| Tick::of_number(end, self.unit)).into();
        }
        self
    }

    pub fn is_log(&self) -> bool {
        self.zero.is_some()
    }

    /// The tick's text, or else the number.
    pub fn text_at(&self, value: f64) -> String {
        match self.ticks.iter().find(|tick| tick.value == value) {
            Some(tick) => tick.text.clone(),
            None => plain(value / self.unit),
        }
    }

    /// A scale from the least value to the greatest, with a tick at each end.
    pub fn of_colours(name: &str, unit: &str, values: &[f64], log: Option<bool>) -> Self {
        let (least, most) = extremes(values);
        let zero = zero_for(values).filter(|_| log == Some(true));
        let (label, size) = counted_in(name, unit, most);
        let low = scaled(least, zero);
        let high = scaled(most, zero);
        let high = if high > low { high } else { low + 1.0 };
        let ticks = [least, most].map(|value| Tick { value, text: significant(value / size, 3) });
        Self { unit: size, ..Self::new(&label, zero, [low, high], ticks.into()) }
    }

    /// The same with its first value at the top.
    pub fn downwards(mut self) -> Self {
        self.ends.reverse();
        self
    }

    /// Without the ticks whose labels would touch. `room` is a label's share of the axis.
    pub fn thinned(&self, room: impl Fn(&str) -> f64) -> Self {
        let mut ticks: Vec<Tick> = Vec::new();
        for tick in &self.ticks {
            let is_clear_of = |last: &Tick| {
                let gap = self.fraction(tick.value) - self.fraction(last.value);
                gap >= room(&last.text).midpoint(room(&tick.text))
            };
            if ticks.last().is_none_or(is_clear_of) {
                ticks.push(tick.clone());
            }
        }
        Self { ticks, ..self.clone() }
    }

    /// Values from one end to the other, close enough together to draw a curve through.
    pub fn samples(&self) -> impl Iterator<Item = f64> {
        (0..=40).map(|step| self.value_at(f64::from(step) / 40.0))
    }

    pub fn contains(&self, value: f64) -> bool {
        const ROUNDING: f64 = 1e-9;
        (-ROUNDING..=1.0 + ROUNDING).contains(&self.fraction_or_beyond(value))
    }

    pub fn value_at(&self, fraction: f64) -> f64 {
        let scaled = self.ends[0] + fraction * (self.ends[1] - self.ends[0]);
        if self.zero.is_some() { 10_f64.powf(scaled) } else { scaled }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn fraction(&self, value: f64) -> f64 {
        self.fraction_or_beyond(value).clamp(0.0, 1.0)
    }

    fn fraction_or_beyond(&self, value: f64) -> f64 {
        let [start, end] = self.ends;
        (scaled(value, self.zero) - start) / (end - start)
    }
}

fn is_more_even_on_a_log_scale(sorted: &[f64]) -> bool {
    let (least, most) = extremes(sorted);
    if sorted.len() < 3 || least <= 0.0 || most / least < 8.0 {
        return false;
    }
    let middle = sorted[sorted.len() / 2 - 1].midpoint(sorted[sorted.len() / 2]);
    let geometric_mean = (least * most).sqrt();
    middle < geometric_mean.midpoint(least.midpoint(most))
}

fn scaled(value: f64, zero: Option<f64>) -> f64 {
    match zero {
        Some(_) if value > 0.0 => value.log10(),
        Some(zero) => zero.log10(),
        None => value,
    }
}

fn zero_for(values: &[f64]) -> Option<f64> {
    values.iter().copied().filter(|&value| value > 0.0).reduce(f64::min).map(|least| least / 10.0)
}

/// The label of an axis that reaches `most`, and the size of the unit that it names.
fn counted_in(name: &str, unit: &str, most: f64) -> (String, f64) {
    const PREFIXES: [&str; 9] = ["p", "n", "µ", "m", "", "k", "M", "G", "T"];
    let magnitude = if most > 0.0 { most.log10().floor() as i32 } else { 0 };
    let power = if (-1..4).contains(&magnitude) { 0 } else { magnitude.div_euclid(3) * 3 };
    let takes_prefix = ["s", "B", "bit/s"].contains(&unit);
    let unit = match (power, PREFIXES.get((power / 3 + 4) as usize)) {
        (0, _) => unit.into(),
        (_, Some(prefix)) if takes_prefix => format!("{prefix}{unit}"),
        (6, _) => format!("million {unit}"),
        _ => format!("× {} {unit}", power_of_ten(power)),
    };
    (with_unit(name, unit.trim()), 10_f64.powi(power))
}

fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.into() } else { format!("{name} ({unit})") }
}

fn extremes(values: &[f64]) -> (f64, f64) {
    let least = values.iter().copied().reduce(f64::min).unwrap_or(0.0);
    let most = values.iter().copied().reduce(f64::max).unwrap_or(0.0);
    (least, most)
}

fn power_of_ten(power: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(power.to_string().chars().map(raise)).collect()
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.fraction(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        // Plotters asks a second time, for a finer grid, which is not wanted.
        if hint.weight().allow_light_points() {
            return Vec::new();
        }
        self.ticks.iter().map(|tick| tick.value).collect()
    }

    fn range(&self) -> Range<f64> {
        self.value_at(0.0)..self.value_at(1.0)
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.text_at(*value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_settings(values: &[f64], log: Option<bool>) -> Axis {
        Axis::of_settings(
            "",
            values.iter().map(|&value| Tick::of_number(value, 1.0)).collect(),
            log,
            None,
        )
    }

    fn labels(axis: &Axis) -> Vec<&str> {
        axis.ticks.iter().map(|tick| tick.text.as_str()).collect()
    }

    #[test]
    fn any_values_lie_inside_an_axis_that_has_a_length() {
        let cases: [&[f64]; 6] =
            [&[], &[0.0], &[3.0, 3.0], &[0.0, 1e-3, 1e3], &[2.0, 4.0, 8.0], &[1e-12, 1e-3, 1e12]];
        for values in cases {
            let both =
                |log| [of_settings(values, log), Axis::of_results("", "", values, log, None)];
            for axis in [None, Some(true), Some(false)].into_iter().flat_map(both) {
                assert!(axis.ends[0] < axis.ends[1] && axis.ends.iter().all(|end| end.is_finite()));
                assert!(values.iter().all(|&value| axis.contains(value)), "{values:?} in {axis:?}");
            }
        }
    }

    #[test]
    fn results_get_round_ticks_and_their_factor_in_the_label() {
        let axis = Axis::of_results("π", "", &[0.0012, 0.0028], None, None);
        assert_eq!(axis.label, "π (× 10⁻³)");
        assert_eq!(labels(&axis), ["0", "0.5", "1", "1.5", "2", "2.5", "3"]);
        assert_eq!(
            labels(&Axis::of_results("", "", &[0.02, 7.0], None, None)),
            ["0.01", "0.1", "1", "10"]
        );
        assert_eq!(
            labels(&Axis::of_results("", "", &[0.0, 2e4], Some(true), None)),
            ["0", "10⁴", "10⁵"]
        );
        assert_eq!(Axis::of_results("time", "s", &[0.02], None, None).label, "time (ms)");
    }

    #[test]
    fn settings_are_logarithmic_only_if_they_are_spread_that_way() {
        let is_log = |values: &[f64]| of_settings(values, None).zero.is_some();
        assert!(is_log(&[1.0, 2.0, 4.0, 8.0]) && is_log(&[100.0, 1e3, 1e4]));
        assert!(!is_log(&[1.0, 4.0, 7.0, 10.0]) && !is_log(&[0.0, 10.0, 1e3]));
    }
}
