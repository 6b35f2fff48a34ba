//! The costs of virtual cores, as users give them.

use simbench_kernel::{Clock, Costs, Kind, Param, Result, Time, VirtualCores, workers};

use super::setting::Located;

const BARRIER: Param = Param::new("barrier", Kind::Time, "");
const LATENCY: Param = Param::new("latency", Kind::Time, "");
const BANDWIDTH: Param = Param::new("bandwidth", Kind::Rate, "");
const EVENT: Param = Param::new("event_cost", Kind::Time, "");
const WORK: Param = Param::new("work_cost", Kind::Time, "");
const TIMER: Param = Param::new("timer_cost", Kind::Time, "");
const MESSAGE: Param = Param::new("message_cost", Kind::Time, "");
const ITEM: Param = Param::new("item_cost", Kind::Time, "");

/// The keys of `forecast`. Each is also a flag, with `-` in place of `_`.
pub const COSTS: [Param; 8] = [BARRIER, LATENCY, BANDWIDTH, EVENT, WORK, TIMER, MESSAGE, ITEM];

/// Those that the user has given, by the names in [`COSTS`].
#[derive(Default)]
pub struct GivenCosts(Vec<(&'static str, u64)>);

impl GivenCosts {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `text_of` gives what the user wrote for a cost, if anything.
    pub fn new<'a>(text_of: impl Fn(&str) -> Option<&'a str>) -> Result<Self> {
        let mut given = Vec::new();
        for cost in COSTS {
            if let Some(text) = text_of(cost.name()) {
                given.push((cost.name(), Located::from(text).real(&cost)? as u64));
            }
        }
        Ok(Self(given))
    }

    fn get(&self, cost: Param) -> Option<u64> {
        self.0.iter().find(|(name, _)| *name == cost.name()).map(|&(_, value)| value)
    }

    /// Virtual cores with these costs. For timed clocks, a latency or a bandwidth that is not given is
    /// measured on this machine. For any other it has its default, so the machine plays no part.
    pub fn cores(&self, clock: Clock) -> Result<VirtualCores> {
        let lacks_some = self.get(LATENCY).is_none() || self.get(BANDWIDTH).is_none();
        let is_timed = clock == Clock::Timed;
        let mut costs =
            if is_timed && lacks_some { workers::measure_costs()? } else { Costs::default() };
        let time = |cost, usual: Time| self.get(cost).map_or(usual, Time);
        costs.event = time(EVENT, costs.event);
        costs.work = time(WORK, costs.work);
        costs.timer = time(TIMER, costs.timer);
        costs.item = time(ITEM, costs.item);
        costs.message = time(MESSAGE, costs.message);
        // Without a latency of its own, a counted message arrives as soon as it has been sent.
        costs.latency = time(LATENCY, if is_timed { costs.latency } else { costs.message });
        costs.bandwidth_bps = self.get(BANDWIDTH).unwrap_or(costs.bandwidth_bps);
        costs.barrier = self.get(BARRIER).map(Time);
        if is_timed {
            costs.message = costs.message.min(costs.latency);
        }
        let mut cores = VirtualCores::new(clock);
        cores.costs = costs;
        Ok(cores)
    }
}
