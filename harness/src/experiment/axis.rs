//! The values that a key takes in turn: a list, a range, or a value that grows with the workers.

use serde::Deserialize;
use simbench_kernel::{Error, Kind, Param, Result, Value, cores, cpus};

use super::shapes::{List, Placed, TextOr};
use crate::base::{Located, Setting};

/// The most in one experiment.
pub const MOST_RUNS: u64 = 1_000_000;

const COUNT: Param = Param::new("count", Kind::Count, "").range(2.0, MOST_RUNS as f64);
const FACTOR: Param = Param::new("factor", Kind::Real, "").range(1.001, f64::INFINITY);
const SCALE: Param = Param::new("scale", Kind::Choice(&["linear", "log"]), "");
const POWER: Param = Param::new("power", Kind::Real, "").range(0.01, 10.0);
const ONLY_ONE: &str = "expected one number, string or boolean";

/// A value, a range, or a list of values and ranges.
pub type Values = List<TextOr<RangeKeys>>;

/// A range, or with `per_worker` a value that grows with the workers.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RangeKeys {
    from: Option<Located>,
    to: Option<Located>,
    step: Option<Located>,
    factor: Option<Located>,
    count: Option<Located>,
    scale: Option<Located>,
    per_worker: Option<Located>,
    power: Option<Located>,
}

impl Values {
    pub fn of_text(text: Located) -> Self {
        Self::of_one(text.clone(), TextOr::Text(text.text))
    }

    /// The values of a key that takes no range.
    pub fn plain(&self) -> Result<Vec<Located>> {
        let text = |item: &Placed<TextOr<RangeKeys>>| match &item.value {
            TextOr::Text(text) => Ok(item.place.with_text(text.clone())),
            TextOr::Table(_) => Err(item.place.error(ONLY_ONE)),
        };
        self.items.iter().map(text).collect()
    }

    /// The value of a key that takes no list either.
    pub fn one(&self) -> Result<Located> {
        match &self.plain()?[..] {
            [only] => Ok(only.clone()),
            _ => Err(self.place.error(ONLY_ONE)),
        }
    }
}

pub struct Axis {
    pub key: Located,
    pub param: Param,
    pub values: Vec<Located>,
    /// For weak scaling: each value is multiplied by the workers to this power.
    pub power: Option<f64>,
}

impl Axis {
    pub fn new(key: &Located, param: Param, given: &Values) -> Result<Self> {
        let key = key.clone();
        if let [Placed { value: TextOr::Table(keys), .. }] = &given.items[..]
            && let Some(each) = &keys.per_worker
        {
            let of_range =
                [&keys.from, &keys.to, &keys.step, &keys.factor, &keys.count, &keys.scale];
            if let Some(other) = of_range.into_iter().flatten().next() {
                return Err(other.error("only `power` can stand beside `per_worker`"));
            }
            let power = keys.power.as_ref().map_or(Ok(1.0), |power| power.real(&POWER))?;
            number(each, &param)?;
            return Ok(Self { key, param, values: vec![each.clone()], power: Some(power) });
        }
        Ok(Self { key, param, values: values(given, &param)?, power: None })
    }

    fn setting(&self, at: usize, workers: u64) -> Setting {
        let value = &self.values[at];
        let value = match (self.power, number(value, &self.param)) {
            (Some(power), Ok(each)) => {
                value.with_text(show(each * (workers as f64).powf(power), 12, &self.param))
            }
            _ => value.clone(),
        };
        Setting { key: self.key.clone(), value }
    }
}

/// How many choices of one value from each axis there are.
pub fn combinations(axes: &[Axis]) -> u64 {
    axes.iter().fold(1, |count, axis| count.saturating_mul(axis.values.len() as u64))
}

/// Every such choice, sized for `workers`. The last axis changes fastest.
pub fn product(axes: &[Axis], workers: u64) -> impl Iterator<Item = Vec<Setting>> {
    let count = combinations(axes) as usize;
    (0..count).map(move |number| {
        let mut stride = count;
        let choose = |axis: &Axis| {
            stride /= axis.values.len();
            axis.setting(number / stride % axis.values.len(), workers)
        };
        axes.iter().map(choose).collect()
    })
}

/// Each value in turn, with the ranges counted out.
pub fn values(given: &Values, param: &Param) -> Result<Vec<Located>> {
    let mut values = Vec::new();
    for Placed { place, value } in &given.items {
        match value {
            TextOr::Table(keys) => values.extend(range(place, keys, param)?),
            TextOr::Text(text) => values.push(resolved(&place.with_text(text.clone()), param)),
        }
        if values.len() as u64 > MOST_RUNS {
            return Err(too_many(place));
        }
    }
    if values.is_empty() {
        return Err(given.place.error("this list is empty, so nothing would run"));
    }
    Ok(values)
}

/// As a number of workers, `cores` is those of the Slurm job, or else of this machine.
fn resolved(value: &Located, param: &Param) -> Located {
    if param.name() != "workers" || value.text != "cores" {
        return value.clone();
    }
    let count = cpus::allocation().map_or_else(cores, |job| job.cores.iter().sum());
    value.with_text(count.to_string())
}

fn range(place: &Located, keys: &RangeKeys, param: &Param) -> Result<Vec<Located>> {
    /// Rounding must not lose the last value.
    const SLACK: f64 = 1e-9;
    if let Some(scaling) = keys.per_worker.as_ref().or(keys.power.as_ref()) {
        return Err(scaling.error("only a model's parameter can have `per_worker`, and in no list"));
    }
    let first = resolved(keys.from.as_ref().ok_or_else(|| malformed(place))?, param);
    let last = resolved(keys.to.as_ref().ok_or_else(|| malformed(place))?, param);
    let from = number(&first, param)?;
    let to = number(&last, param)?;
    let is_log = match &keys.scale {
        Some(scale) => scale.word(&SCALE)? == "log",
        None => keys.factor.is_some(),
    };
    if to < from || (is_log && from == 0.0) {
        return Err(place.error("a range must rise, and a logarithmic one must start above 0"));
    }

    // In a logarithmic range, the span and the stride are logarithms.
    let span = if is_log { (to / from).ln() } else { to - from };
    let stride = match (&keys.step, &keys.factor, &keys.count) {
        (None, None, None) if param.kind() == Kind::Count && !is_log => 1.0,
        (Some(step), None, None) if !is_log => size_of_step(step, param)?,
        (None, Some(factor), None) if is_log => factor.real(&FACTOR)?.ln(),
        (None, None, Some(count)) => span / (count.real(&COUNT)? - 1.0),
        _ => return Err(malformed(place)),
    };
    let steps = if span > 0.0 { (span / stride + SLACK).floor() } else { 0.0 };
    if steps >= MOST_RUNS as f64 {
        return Err(too_many(place));
    }

    // Where the user did not fix the values between the ends, they get as few digits as tell them apart.
    let digits_to_tell_apart = 3 + (steps.max(10.0) / 10.0).log10().ceil() as usize;
    let digits = if keys.count.is_some() { digits_to_tell_apart } else { 12 };
    let shared_digits = (to / span).log10() as usize;
    let value = |step: u64| match step as f64 * stride {
        0.0 => first.clone(),
        offset if offset >= span * (1.0 - SLACK) => last.clone(),
        offset if is_log => place.with_text(show(from * offset.exp(), digits, param)),
        offset => place.with_text(show(from + offset, shared_digits + digits, param)),
    };
    Ok((0..=steps as u64).map(value).collect())
}

fn size_of_step(step: &Located, param: &Param) -> Result<f64> {
    let size = number(step, &Param::new("step", param.kind(), "").range(0.0, f64::INFINITY))?;
    if size > 0.0 { Ok(size) } else { Err(step.error("`step` must be above 0")) }
}

fn malformed(range: &Located) -> Error {
    let error = range.error("a range has `from`, `to`, and one of `step`, `factor` and `count`");
    error.help("as in { from = 10, to = 1000, count = 5, scale = \"log\" }")
}

fn too_many(place: &Located) -> Error {
    place.error(format!("this has too many values; the limit is {MOST_RUNS}"))
}

fn number(value: &Located, param: &Param) -> Result<f64> {
    value
        .parse(param)?
        .number()
        .ok_or_else(|| value.error("only a number can be counted up or scaled"))
}

/// The number to so many significant digits, as the parameter's text.
fn show(number: f64, digits: usize, param: &Param) -> String {
    let rounded: f64 = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    param.kind().show(&match param.kind() {
        Kind::Real | Kind::Fraction => Value::Real(rounded),
        _ => Value::Whole(rounded.round() as u64),
    })
}
