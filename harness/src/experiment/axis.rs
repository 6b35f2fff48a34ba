//! The values that a key takes in turn: a list, a range, or a value that grows with the workers.

use simbench_kernel::{Kind, Param, Result, Value, cores, cpus};

use super::tree::{Node, Table};
use crate::base::{Located, Setting};

const COUNT: Param = Param::new("count", Kind::Count, "").range(2.0, MOST_RUNS as f64);
const FACTOR: Param = Param::new("factor", Kind::Real, "").range(1.001, f64::INFINITY);
const SCALE: Param = Param::new("scale", Kind::Choice(&["linear", "log"]), "");
const POWER: Param = Param::new("power", Kind::Real, "").range(0.01, 10.0);

pub struct Axis {
    pub key: Located,
    pub param: Param,
    pub values: Vec<Located>,
    /// For weak scaling: each value is multiplied by the workers to this power.
    pub power: Option<f64>,
}

impl Axis {
    pub fn new(key: &Located, param: Param, node: &Node) -> Result<Self> {
        let scaling = node.as_table().and_then(|table| Some((table, table.get("per_worker")?)));
        let Some((table, each)) = scaling else {
            return Ok(Self {
                key: key.clone(),
                param,
                values: values(node, &param)?,
                power: None,
            });
        };
        table.allow_only(&["per_worker", "power"])?;
        let power = table.one("power")?.map_or(Ok(1.0), |power| power.real(&POWER))?;
        number(each.one()?, &param)?;
        Ok(Self { key: key.clone(), param, values: each.list()?, power: Some(power) })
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

/// A value, a range, or a list of values and ranges.
pub fn values(node: &Node, param: &Param) -> Result<Vec<Located>> {
    let mut values = Vec::new();
    for item in node.items() {
        match item.as_table() {
            Some(table) => values.extend(range(&item.located, table, param)?),
            None => values.push(resolved(item.one()?, param)),
        }
        if values.len() as u64 > MOST_RUNS {
            return Err(too_many(&item.located));
        }
    }
    if values.is_empty() {
        Err(node.located.error("this list is empty, so nothing would run"))
    } else {
        Ok(values)
    }
}

/// As a number of workers, `cores` is those of the Slurm job, or else of this machine.
fn resolved(value: &Located, param: &Param) -> Located {
    match (param.name(), &*value.text) {
        ("workers", "cores") => value.with_text(
            cpus::allocation().map_or_else(cores, |job| job.cores.iter().sum()).to_string(),
        ),
        _ => value.clone(),
    }
}

fn range(place: &Located, table: &Table, param: &Param) -> Result<Vec<Located>> {
    table.allow_only(&["from", "to", "step", "factor", "count", "scale"])?;
    let malformed = || {
        let error =
            place.error("a range has `from`, `to`, and one of `step`, `factor` and `count`");
        error.help("as in { from = 10, to = 1000, count = 5, scale = \"log\" }")
    };
    let first = &resolved(table.one("from")?.ok_or_else(malformed)?, param);
    let last = &resolved(table.one("to")?.ok_or_else(malformed)?, param);
    let from = number(first, param)?;
    let to = number(last, param)?;
    let scale = table.one("scale")?.map(|scale| scale.parse(&SCALE)).transpose()?;
    let step = table.one("step")?;
    let factor = table.one("factor")?;
    let count = table.one("count")?;
    let is_log =
        scale.as_ref().map_or(factor.is_some(), |scale| *scale == Value::Word("log".into()));
    if to < from || (is_log && from == 0.0) {
        return Err(place.error("a range must rise, and a logarithmic one must start above 0"));
    }
    let span = if is_log { (to / from).ln() } else { to - from };
    let stride = match (step, factor, count) {
        (None, None, None) if param.kind() == Kind::Count && !is_log => 1.0,
        (Some(step), None, None) if !is_log => {
            let size =
                number(step, &Param::new("step", param.kind(), "").range(0.0, f64::INFINITY))?;
            if size > 0.0 { size } else { return Err(step.error("`step` must be above 0")) }
        }
        (None, Some(factor), None) if is_log => factor.real(&FACTOR)?.ln(),
        (None, None, Some(count)) => span / (count.real(&COUNT)? - 1.0),
        _ => return Err(malformed()),
    };
    let steps = if span > 0.0 { (span / stride + 1e-9).floor() } else { 0.0 };
    if steps >= MOST_RUNS as f64 {
        return Err(too_many(place));
    }
    // Points between the ends are for people to read, where the user did not fix them.
    let digits =
        if count.is_some() { 3 + (steps.max(10.0) / 10.0).log10().ceil() as usize } else { 12 };
    let point = |at: u64| match at as f64 * stride {
        0.0 => first.clone(),
        offset if offset >= span * (1.0 - 1e-9) => last.clone(),
        offset if is_log => place.with_text(show(from * offset.exp(), digits, param)),
        offset => {
            place.with_text(show(from + offset, digits + (to / span).log10() as usize, param))
        }
    };
    Ok((0..=steps as u64).map(point).collect())
}

fn too_many(place: &Located) -> simbench_kernel::Error {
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

/// The most in one experiment.
pub const MOST_RUNS: u64 = 1_000_000;
