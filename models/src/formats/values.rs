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

/// What becomes of a link whose two directions differ.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Asymmetric {
    #[default]
    Refuse,
    First,
    Both,
}

/// What the links' weights stand for.
#[derive(Clone, Copy, Default, PartialEq)]
enum Weights {
    #[default]
    Unexplained,
    Ignored,
    Delay,
    Bandwidth,
}

/// The user's word on the file's rates, or on its delays.
#[derive(Default)]
struct Treatment {
    /// For bare numbers. Empty if there is none.
    unit: String,
    /// A parameter overrides the file's values, so they need not be sound.
    is_overridden: bool,
}

impl Treatment {
    /// `kind` is the column, `unit` the parameter for its unit, and `common` that which overrides it.
    fn new(params: &Params, kind: &Param, unit: &Param, common: &Param) -> Result<Self> {
        let name = kind.name();
        let is_overridden = !params.is_word(common);
        match params.word(unit) {
            "none" if params.word(&WEIGHTS) == name => {
                let message = format!("weights = \"{name}\" needs `{}`", unit.name());
                Err(Error::input(message).blame(&WEIGHTS))
            }
            "none" => Ok(Self { unit: String::new(), is_overridden }),
            word if is_unit(word.trim(), kind) => {
                Ok(Self { unit: word.trim().into(), is_overridden })
            }
            word => {
                Err(Error::input(format!("`{}` is not a unit of {name}", word.trim())).blame(unit))
            }
        }
    }
}

/// The user's word on how to read a file.
#[derive(Default)]
pub struct ReadOptions {
    weights: Weights,
    rates: Treatment,
    delays: Treatment,
    pub asymmetric: Asymmetric,
    pub hosts_forward: Option<bool>,
    pub link_ends: LinkEnds,
    routes_by_weight: bool,
}

impl ReadOptions {
    pub const PARAMS: [Param; 6] =
        [WEIGHTS, DELAY_UNIT, BANDWIDTH_UNIT, ASYMMETRIC, HOSTS_FORWARD, LINK_ENDS];

    pub fn new(params: &Params) -> Result<Self> {
        Ok(Self {
            weights: match params.word(&WEIGHTS) {
                "ignore" => Weights::Ignored,
                "delay" => Weights::Delay,
                "bandwidth" => Weights::Bandwidth,
                _ => Weights::Unexplained,
            },
            asymmetric: match params.word(&ASYMMETRIC) {
                "first" => Asymmetric::First,
                "both" => Asymmetric::Both,
                _ => Asymmetric::Refuse,
            },
            hosts_forward: params.word(&HOSTS_FORWARD).parse().ok(),
            link_ends: match params.word(&LINK_ENDS) {
                "id" => LinkEnds::Id,
                "position" => LinkEnds::Position,
                _ => LinkEnds::Auto,
            },
            // Only routed workloads have this parameter.
            routes_by_weight: params.iter().any(|(param, value)| {
                param.name() == "route_by" && *value == Value::Word("weight".into())
            }),
            rates: Treatment::new(params, &BANDWIDTH, &BANDWIDTH_UNIT, &common::BANDWIDTH)?,
            delays: Treatment::new(params, &DELAY, &DELAY_UNIT, &common::DELAY)?,
        })
    }

    /// `kind` is [`BANDWIDTH`] or [`DELAY`].
    fn treatment(&self, kind: &Param) -> &Treatment {
        if kind.kind() == Kind::Time { &self.delays } else { &self.rates }
    }

    pub fn wants(&self, kind: &Param) -> bool {
        !self.treatment(kind).is_overridden
    }

    pub fn unit(&self, kind: &Param) -> &str {
        &self.treatment(kind).unit
    }

    pub fn explains_weights(&self) -> bool {
        self.routes_by_weight || self.weights != Weights::Unexplained
    }

    pub fn weights_are_used(&self) -> bool {
        self.routes_by_weight || matches!(self.weights, Weights::Delay | Weights::Bandwidth)
    }

    pub fn weigh(&self, wire: &mut Wire, weight: &str) -> Result<()> {
        if self.routes_by_weight {
            // In millionths, so that sums are exact.
            let number = WEIGHT.range(0.0, 1e12).parse(weight)?.number().unwrap_or_default();
            wire.weight = NonZeroU64::new((libm::round(number * 1e6) as u64).max(1));
        }
        match self.weights {
            Weights::Delay => wire.delay = Some(Time(quantity(&DELAY, weight, self.unit(&DELAY))?)),
            Weights::Bandwidth => {
                wire.bandwidth =
                    Bandwidth::new(quantity(&BANDWIDTH, weight, self.unit(&BANDWIDTH))?);
            }
            Weights::Unexplained | Weights::Ignored => {}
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
