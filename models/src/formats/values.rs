//! Links' rates, delays and weights, where a file leaves their meaning to the user.

use std::num::NonZeroU64;

use simbench_kernel::{Bandwidth, Error, Kind, Param, Params, Result, Time, Value, Wire, common};

use super::cells::{is_unit, parse_cell};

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

const ASYMMETRIC: Param = Param::new(
    "asymmetric",
    Kind::Choice(&["refuse", "first", "both"]),
    "Where a link's two directions differ: refuse the file, give both the first's values, or keep both as links",
).default("refuse");
const HOSTS_FORWARD: Param = Param::new(
    "hosts_forward",
    Kind::Choice(&["auto", "true", "false"]),
    "Whether hosts pass on the packets of others; auto is what the file or its format says, and else true",
).default("auto");

const LINK_ENDS: Param = Param::new(
    "link_ends",
    Kind::Choice(&["auto", "id", "position"]),
    "Whether links name their nodes by id, or by position from 0; auto takes positions only in JSON whose ids do not fit",
)
.default("auto");

#[derive(Clone, Copy, Default)]
pub enum LinkEnds {
    #[default]
    Auto,
    Id,
    Position,
}

/// The user's word on how to read a file. Pairs are for the rate and the delay.
#[derive(Default)]
pub struct ReadOptions {
    /// Empty for `auto`.
    weights: String,
    /// Empty where there is none.
    units: [String; 2],
    /// A parameter overrides the file's values, so they need not be sound.
    overridden: [bool; 2],
    /// Empty for `refuse`.
    pub asymmetric: String,
    pub hosts_forward: Option<bool>,
    pub link_ends: LinkEnds,
    routes_by_weight: bool,
}

impl ReadOptions {
    pub const PARAMS: [Param; 6] =
        [WEIGHTS, DELAY_UNIT, BANDWIDTH_UNIT, ASYMMETRIC, HOSTS_FORWARD, LINK_ENDS];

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
            asymmetric: word(&ASYMMETRIC).unwrap_or_default().into(),
            hosts_forward: word(&HOSTS_FORWARD).map(|word| word == "true"),
            link_ends: match params.word(&LINK_ENDS) {
                "id" => LinkEnds::Id,
                "position" => LinkEnds::Position,
                _ => LinkEnds::Auto,
            },
            routes_by_weight: params.iter().any(|(param, value)| {
                param.name() == "route_by" && *value == Value::Word("weight".into())
            }),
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
        !self.weights.is_empty() || self.routes_by_weight
    }

    pub fn weights_are_used(&self) -> bool {
        self.routes_by_weight || !["", "ignore"].contains(&&*self.weights)
    }

    pub fn weigh(&self, wire: &mut Wire, weight: &str) -> Result<()> {
        if self.routes_by_weight {
            // In millionths, so that sums are exact.
            let number = WEIGHT.range(0.0, 1e12).parse(weight)?.number().unwrap_or_default();
            wire.weight = NonZeroU64::new((libm::round(number * 1e6) as u64).max(1));
        }
        match &*self.weights {
            "delay" => wire.delay = Some(Time(quantity(&DELAY, weight, self.unit(&DELAY))?)),
            "bandwidth" => {
                wire.bandwidth =
                    Bandwidth::new(quantity(&BANDWIDTH, weight, self.unit(&BANDWIDTH))?);
            }
            _ => {}
        }
        Ok(())
    }
}

/// A rate or a delay in its base unit. `unit` applies to a bare number.
pub fn quantity(kind: &Param, text: &str, unit: &str) -> Result<u64> {
    let text = text.trim();
    let name = kind.name();
    let is_bare = text.parse::<f64>().is_ok();
    match parse_cell(kind, &format!("{text}{}", if is_bare { unit } else { "" })) {
        Ok(Value::Whole(whole)) => Ok(whole),
        Err(error) if !is_bare || !unit.is_empty() => Err(error),
        _ => Err(Error::input(format!("this {name} needs a unit"))
            .help(format!("set `{name}_unit`, or override the file with `{name}`"))),
    }
}
