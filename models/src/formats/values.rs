//! Links' rates, delays and weights, where a file leaves their meaning to the user.

use simbench_kernel::{
    Bandwidth, Error, Kind, Notes, Param, Params, Result, TextFile, Time, Value, Wire, common,
};

use super::table::is_unit;

/// What files call them.
pub const BANDWIDTH: Param =
    Param::new("bandwidth", Kind::Rate, "").also(&["capacity", "rate", "bw"]);
pub const DELAY: Param = Param::new("delay", Kind::Time, "").also(&["latency"]);
pub const WEIGHT: Param = Param::new("weight", Kind::Real, "");

const WEIGHTS: Param = Param::new(
    "weights",
    Kind::Choice(&["auto", "ignore", "delay", "bandwidth"]),
    "What the links' weights, or a third column, stand for; auto refuses a third column",
)
.default("auto");
const DELAY_UNIT: Param = Param::new(
    "delay_unit",
    Kind::Text,
    "The unit of delays that the file gives without one, such as ms",
)
.or_words(&["none"])
.default("none");
const BANDWIDTH_UNIT: Param =
    Param::new("bandwidth_unit", Kind::Text, "The same for rates, such as Mbps")
        .or_words(&["none"])
        .default("none");

/// The user's word on how to read a file. Pairs are for the rate and the delay.
#[derive(Default)]
pub struct ReadOptions {
    /// Empty for `auto`.
    weights: String,
    /// Empty where there is none.
    units: [String; 2],
    /// A parameter overrides the file's values, so they need not be sound.
    overridden: [bool; 2],
}

impl ReadOptions {
    pub const PARAMS: [Param; 3] = [WEIGHTS, DELAY_UNIT, BANDWIDTH_UNIT];

    pub fn new(params: &Params) -> Result<Self> {
        let word = |param: &Param| {
            Some(params.word(param)).filter(|&word| Some(word) != param.default_text())
        };
        let unit = |param: &Param, kind: &Param| match word(param).map(str::trim) {
            Some(unit) if !is_unit(unit, kind) => {
                Err(Error::input(format!("`{unit}` is not a unit of {}", kind.name())).blame(param))
            }
            None if params.word(&WEIGHTS) == kind.name() => {
                Err(Error::input(format!("weights = \"{}\" needs `{}`", kind.name(), param.name()))
                    .blame(&WEIGHTS))
            }
            unit => Ok(unit.unwrap_or_default().to_string()),
        };
        Ok(Self {
            weights: word(&WEIGHTS).unwrap_or_default().into(),
            units: [unit(&BANDWIDTH_UNIT, &BANDWIDTH)?, unit(&DELAY_UNIT, &DELAY)?],
            overridden: [common::BANDWIDTH, common::DELAY].map(|param| !params.is_word(&param)),
        })
    }

    pub fn wants(&self, kind: &Param) -> bool {
        !self.overridden[usize::from(kind.kind() == Kind::Time)]
    }

    pub fn unit(&self, kind: &Param) -> &str {
        &self.units[usize::from(kind.kind() == Kind::Time)]
    }

    pub fn explains_weights(&self) -> bool {
        !self.weights.is_empty()
    }

    pub fn weights_are_used(&self) -> bool {
        self.explains_weights() && self.weights != "ignore"
    }

    pub fn weigh(&self, wire: &mut Wire, weight: &str) -> Result<()> {
        match &*self.weights {
            "delay" => wire.delay = Some(Time(quantity(&DELAY, weight, self.unit(&DELAY))?)),
            "bandwidth" => {
                wire.bandwidth =
                    Bandwidth::new(quantity(&BANDWIDTH, weight, self.unit(&BANDWIDTH))?)
            }
            _ => {}
        }
        Ok(())
    }

    pub fn note_unused_weights(&self, file: &TextFile, notes: &mut Notes) {
        if !self.explains_weights() {
            notes.add(format!(
                "{}: the links' weights have no unit and are not used; see `weights`",
                file.name()
            ));
        }
    }
}

/// A rate or a delay in its base unit. `unit` applies to a bare number.
pub fn quantity(kind: &Param, text: &str, unit: &str) -> Result<u64> {
    let (text, name) = (text.trim(), kind.name());
    let is_bare = text.parse::<f64>().is_ok();
    match kind.rounding().parse(&format!("{text}{}", if is_bare { unit } else { "" })) {
        Ok(Value::Whole(whole)) => Ok(whole),
        Err(error) if !is_bare || !unit.is_empty() => Err(error),
        _ => Err(Error::input(format!("this {name} needs a unit"))
            .help(format!("set `{name}_unit`, or override the file with `{name}`"))),
    }
}
