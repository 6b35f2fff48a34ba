//! An axis: its range, its ticks and their labels. Any values at all give a range that has a
//! length, which is why plotters is not left to choose.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    pub ticks: Vec<(f64, String)>,
    pub is_categorical: bool,
    is_logarithmic: bool,
    /// The ends, as logarithms if the axis is logarithmic.
    ends: [f64; 2],
}

impl Axis {
    /// An axis with a tick at each value that was set, as far as the labels have room.
    pub fn of_settings(label: String, values: &[f64]) -> Self {
        let mut values = values.to_vec();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let (least, most) = extremes(&values);
        let is_logarithmic = least > 0.0 && most / least >= 8.0 && values.len() > 2 && {
            // Whichever scale spreads the values more evenly.
            let middle = values[values.len() / 2 - 1].midpoint(values[values.len() / 2]);
            middle < (least * most).sqrt().midpoint(least.midpoint(most))
        };
        let [low, high] = [least, most].map(|end| if is_logarithmic { end.log10() } else { end });
        let margin = if high > low { (high - low) * 0.07 } else { high.abs().max(1.0) / 2.0 };
        let ends = [low - margin, high + margin];
        let mut axis =
            Self { label, ticks: Vec::new(), is_categorical: false, is_logarithmic, ends };
        for value in values {
            let text = plain(value);
            let is_clear = |(last, last_text): &(f64, String)| {
                let room = 0.018 * (last_text.len() + text.len() + 1) as f64;
                axis.fraction(value) - axis.fraction(*last) > room
            };
            if axis.ticks.last().is_none_or(is_clear) {
                axis.ticks.push((value, text));
            }
        }
        axis
    }

    /// An axis with the names at 0, 1, 2 and so on.
    pub fn of_categories(label: &str, names: Vec<String>) -> Self {
        let ends = [-0.5, names.len() as f64 - 0.5];
        let ticks = (0..).map(f64::from).zip(names).collect();
        Self { label: label.into(), ticks, is_categorical: true, is_logarithmic: false, ends }
    }

    /// An axis from zero, or a logarithmic one if the values are positive and far apart.
    pub fn of_results(name: &str, unit: &str, values: &[f64]) -> Self {
        let (least, most) = extremes(values);
        let most = if most > 0.0 { most } else { 1.0 };
        let is_logarithmic = least > 0.0 && most / least > 50.0;
        let mut factor = String::new();
        let (ends, ticks) = if is_logarithmic {
            let [low, high] = [least.log10().floor() as i32, most.log10().ceil() as i32];
            let powers = (low..=high).step_by(1 + (high - low) as usize / 8);
            let ticks = powers.map(|power| (10_f64.powi(power), power_of_ten(power)));
            ([f64::from(low), f64::from(high)], ticks.collect())
        } else {
            let magnitude = most.log10().floor() as i32;
            let power = if (-1..4).contains(&magnitude) { 0 } else { magnitude.div_euclid(3) * 3 };
            factor = match power {
                0 => String::new(),
                6 => "million".into(),
                _ => format!("× {}", power_of_ten(power)),
            };
            let steps = [0.2, 0.5, 1.0, 2.0].map(|step| step * 10_f64.powi(magnitude));
            let step = steps.into_iter().find(|step| most / step <= 6.0).unwrap_or(most);
            let count = (most * 1.03 / step).ceil();
            let values = (0..=count as u32).map(|tick| f64::from(tick) * step);
            ([0.0, count * step], values.map(|v| (v, plain(v / 10_f64.powi(power)))).collect())
        };
        let label = match format!("{factor} {unit}").trim() {
            "" => name.to_string(),
            unit => format!("{name} ({unit})"),
        };
        Self { label, ticks, is_categorical: false, is_logarithmic, ends }
    }

    /// Values from one end to the other, close enough together to draw a curve through.
    pub fn samples(&self) -> impl Iterator<Item = f64> {
        (0..=40).map(|step| self.value_at(f64::from(step) / 40.0))
    }

    fn value_at(&self, fraction: f64) -> f64 {
        let scaled = self.ends[0] + fraction * (self.ends[1] - self.ends[0]);
        if self.is_logarithmic { 10_f64.powf(scaled) } else { scaled }
    }

    fn fraction(&self, value: f64) -> f64 {
        let scaled = if self.is_logarithmic { value.log10() } else { value };
        ((scaled - self.ends[0]) / (self.ends[1] - self.ends[0])).clamp(0.0, 1.0)
    }
}

fn extremes(values: &[f64]) -> (f64, f64) {
    let extreme = |pick| values.iter().copied().reduce(pick).unwrap_or(0.0);
    (extreme(f64::min as fn(f64, f64) -> f64), extreme(f64::max))
}

/// The number without the noise of binary fractions.
fn plain(value: f64) -> String {
    format!("{value:.6e}").parse().unwrap_or(value).to_string()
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
        let is_minor = hint.weight().allow_light_points();
        self.ticks.iter().map(|tick| tick.0).filter(|_| !is_minor).collect()
    }

    fn range(&self) -> Range<f64> {
        self.value_at(0.0)..self.value_at(1.0)
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks
            .iter()
            .find(|tick| tick.0 == *value)
            .map(|tick| tick.1.clone())
            .unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> Vec<&str> {
        axis.ticks.iter().map(|tick| tick.1.as_str()).collect()
    }

    #[test]
    fn any_values_lie_inside_an_axis_that_has_a_length() {
        let cases: [&[f64]; 6] =
            [&[], &[0.0], &[3.0, 3.0], &[0.0, 1e-3, 1e3], &[2.0, 4.0, 8.0], &[1e-12, 1e-3, 1e12]];
        for values in cases {
            for axis in [Axis::of_settings(String::new(), values), Axis::of_results("", "", values)]
            {
                assert!(axis.ends[0] < axis.ends[1] && axis.ends.iter().all(|end| end.is_finite()));
                let range = axis.range();
                let inside = |v: &f64| *v >= range.start * 0.999 && *v <= range.end * 1.001;
                assert!(values.iter().all(inside), "{values:?} in {range:?}");
            }
        }
    }

    #[test]
    fn results_get_round_ticks_and_their_factor_in_the_label() {
        let axis = Axis::of_results("π", "", &[0.0012, 0.0028]);
        assert_eq!(axis.label, "π (× 10⁻³)");
        assert_eq!(labels(&axis), ["0", "0.5", "1", "1.5", "2", "2.5", "3"]);
        assert_eq!(labels(&Axis::of_results("", "", &[0.02, 7.0])), ["10⁻²", "10⁻¹", "10⁰", "10¹"]);
    }

    #[test]
    fn settings_are_logarithmic_only_if_they_are_spread_that_way() {
        let is_log = |values: &[f64]| Axis::of_settings(String::new(), values).is_logarithmic;
        assert!(is_log(&[1.0, 2.0, 4.0, 8.0]) && is_log(&[100.0, 1e3, 1e4]));
        assert!(!is_log(&[1.0, 4.0, 7.0, 10.0]) && !is_log(&[0.0, 10.0, 1e3]));
    }
}
