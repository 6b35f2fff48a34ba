//! The traffic of the ELP paper: one constant-rate flow along each row.

use simbench_kernel::common::PACKET_SIZE;
use simbench_kernel::{
    Error, Network, NodeId, Notes, Param, Params, Result, Time, Traffic, Workload,
};

use super::constant_rate::{ConstantRate, INTERVAL, STAGGER};
use crate::node_set::NodeSet;
use crate::routing;

pub struct CbrRows;

impl Workload for CbrRows {
    fn name(&self) -> &'static str {
        "cbr-rows"
    }

    fn about(&self) -> &'static str {
        "A constant-rate flow from the first node of each row to its last"
    }

    fn params(&self) -> Vec<Param> {
        [&[INTERVAL.default("50us"), STAGGER, PACKET_SIZE.default("1000B")][..], &routing::PARAMS]
            .concat()
    }

    fn traffic(
        &self,
        params: &Params,
        network: &Network,
        _: &mut Notes,
    ) -> Result<Box<dyn Traffic>> {
        let length = network.topology().row_length().ok_or_else(|| {
            Error::input("the workload `cbr-rows` needs a topology with rows")
                .help("use it with `grid` or `torus`, or choose another workload")
        })?;
        let rows = if length > 1 { network.topology().nodes() / length } else { 0 };
        let firsts = NodeSet::spaced(rows, length);
        let last = move |first: NodeId| NodeId(first.0 + length - 1);
        Ok(Box::new(ConstantRate::new(firsts, last, Time::ZERO..Time::NEVER, params, network)?))
    }
}
