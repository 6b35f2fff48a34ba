//! The flows of a run, written out for another simulator.

use simbench_kernel::{Graph, Network, Script, ScriptedFlow};

use super::order::Order;
use super::queue::Discipline;
use super::settings::{Hosts, Transport};
use super::totals::FlowId;
use crate::routing::Routing;

pub fn script(hosts: &Hosts, routing: Routing, network: &Network, graph: &Graph) -> Script {
    let mut script = Script::default();
    let mut ends = Vec::new();
    let mut keys = Vec::new();
    for source in graph.nodes() {
        let (mut cursor, mut start) = hosts.arrivals.start(source);
        let mut count = 0;
        while start < hosts.duration {
            let Order { destination, bytes, .. } = hosts.arrivals.take(&mut cursor, source);
            script.flows.push(ScriptedFlow {
                start,
                routes: [0, 1].map(|way| ends.len() as u32 + way),
                bytes,
            });
            ends.extend([[source, destination], [destination, source]]);
            let id = FlowId { source, count };
            keys.extend([hosts.key_of_data(id), hosts.key_of_acks(id)]);
            start = start.or_never_after(hosts.arrivals.wait(&mut cursor, start));
            count += 1;
        }
    }
    script.flows.sort_by_key(|flow| flow.start);
    script.routes = routing.routes(network, graph, &ends, |route| keys[route]);
    if let Transport::Tcp(tcp) = &hosts.transport {
        let threshold = if let Discipline::Ecn { threshold } = hosts.discipline {
            Some(threshold as u64)
        } else {
            None
        };
        script.settings = vec![
            ("dctcp", tcp.is_dctcp.into()),
            ("segment_bytes", u64::from(hosts.segment_bytes).into()),
            ("initial_window", u64::from(tcp.initial_window).into()),
            ("max_window", u64::from(tcp.max_window).into()),
            ("min_rto_ps", tcp.min_rto.0.into()),
            ("initial_rto_ps", tcp.initial_rto.0.into()),
            ("ack_every", u64::from(hosts.ack_every).into()),
            ("ack_delay_ps", hosts.ack_delay.0.into()),
            ("ecn_threshold_bytes", threshold.into()),
        ];
    }
    script
}
