//! Values that each link draws for itself.

use super::value::{Distribution, Law};
use crate::{Error, Exponential, Kind, LinkId, Param, Result, Stream, Value};

/// Each law with its name and arguments.
const LAWS: [(Law, &str, &str); 5] = [
    (Law::Uniform, "uniform", "low, high"),
    (Law::Exponential, "exponential", "mean"),
    (Law::Normal, "normal", "mean, deviation"),
    (Law::Pareto, "pareto", "mean, shape"),
    (Law::Choice, "choice", "one, another, ..."),
];

const SHAPE: Param = Param::new("shape", Kind::Real, "").range(1.01, 100.0);

impl Distribution {
    pub(super) fn parse(param: &Param, text: &str) -> Result<Self> {
        let (name, rest) = text.split_once('(').unwrap_or((text, ""));
        let known = LAWS.iter().find(|(_, known, _)| known.eq_ignore_ascii_case(name.trim()));
        let Some(&(law, name, usage)) = known else {
            return Err(Error::unknown(
                "distribution",
                name.trim(),
                LAWS.map(|(_, known, _)| known),
            ));
        };
        let malformed = || {
            Error::input(format!("`{}` cannot be `{}`", param.name, text.escape_debug()))
                .help(format!("write it as \"{name}({usage})\""))
        };
        let texts: Vec<&str> = rest.strip_suffix(')').ok_or_else(malformed)?.split(',').collect();
        if law != Law::Choice && texts.len() != usage.split(',').count() {
            return Err(malformed());
        }
        let argument = |(index, text): (usize, &&str)| match (law, index) {
            (Law::Pareto, 1) => SHAPE.parse_number(text.trim()),
            _ => param.parse_number(text.trim()),
        };
        let arguments = texts.iter().enumerate().map(argument).collect::<Result<Vec<_>>>()?;
        if law == Law::Uniform && arguments[0].number() > arguments[1].number() {
            return Err(malformed());
        }
        Ok(Self { law, name, arguments })
    }

    fn sample(&self, stream: &mut Stream) -> f64 {
        let argument = |index: usize| self.arguments[index].number().unwrap_or(0.0);
        match self.law {
            Law::Uniform => argument(0) + stream.uniform() * (argument(1) - argument(0)),
            Law::Exponential => argument(0) * Exponential::standard().sample(stream),
            Law::Normal => {
                let radius = libm::sqrt(-2.0 * libm::log(stream.uniform()));
                let angle = std::f64::consts::TAU * stream.uniform();
                argument(0) + argument(1) * radius * libm::cos(angle)
            }
            Law::Pareto => {
                let shape = argument(1);
                argument(0) * (shape - 1.0) / shape * stream.pareto(shape)
            }
            Law::Choice => argument(stream.below(self.arguments.len() as u64) as usize),
        }
    }
}

/// A parameter's value for each link: a pure function of the seed and the link's number.
#[derive(Clone, Debug)]
pub struct PerLink {
    pub(super) param: Param,
    pub(super) value: Value,
    pub(super) seed: u64,
}

impl PerLink {
    /// The link's value. A draw outside the parameter's range is moved to the nearest end of it.
    pub fn real(&self, link: LinkId) -> f64 {
        let Value::Drawn(distribution) = &self.value else {
            return self.value.number().unwrap_or(self.param.min);
        };
        let mut stream = Stream::new(self.seed, self.param.name, link.0.into());
        distribution.sample(&mut stream).clamp(self.param.min, self.param.max)
    }

    /// The link's value, rounded to a whole base unit.
    pub fn whole(&self, link: LinkId) -> u64 {
        match self.value {
            Value::Whole(whole) => whole,
            _ => libm::round(self.real(link)) as u64,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DELAY: Param = Param::new("delay", Kind::Time, "").per_link();

    #[test]
    fn draws_have_the_mean_that_was_asked_for() {
        for text in [
            "uniform(1ms, 39ms)",
            "exponential(20ms)",
            "normal(20ms, 2ms)",
            "pareto(20ms, 3)",
            "choice(10ms, 30ms)",
        ] {
            let value = DELAY.parse(text).unwrap();
            assert_eq!(Kind::Time.show(&value), text);
            let delay = PerLink { param: DELAY, value, seed: 1 };
            let mean = (0..100_000).map(|link| delay.real(LinkId(link))).sum::<f64>() / 1e5;
            assert!((mean / 20e9 - 1.0).abs() < 0.01, "{text}: {mean}");
        }
    }

    #[test]
    fn a_malformed_distribution_is_refused() {
        for text in ["uniform(2ms, 1ms)", "uniform(1ms)", "uniform(1, 2)", "pareto(1ms, 1)", "("] {
            assert!(DELAY.parse(text).is_err(), "{text}");
        }
    }
}
