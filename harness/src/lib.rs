//! The benchmark harness for parallel network simulation.
//!
//! A program that adds its own model, workload or backend to the [`Registry`] and calls [`main`]
//! gets the whole command line.
//!
//! | to write | implement | and use |
//! | --- | --- | --- |
//! | a network | [`kernel::Model`], [`kernel::Topology`] | |
//! | traffic between any two nodes | [`kernel::Workload`], [`kernel::Traffic`], [`routing::Application`] | [`routing`] |
//! | traffic that picks its own links | [`kernel::Workload`], [`kernel::Traffic`], [`kernel::Behaviour`] | [`bytemuck`] |
//! | an engine | [`kernel::Backend`] | [`kernel::Simulation`] |
//! | a parallel engine, with forecasts | [`kernel::Backend`] | [`partition`], [`kernel::workers`] |

mod analysis;
mod base;
mod cli;
mod experiment;
mod measure;
mod render;
mod store;

pub use base::Registry;
/// What packets carry must be plain bytes, which this crate checks.
///
/// ```
/// use simbench::bytemuck::{Pod, Zeroable};
///
/// #[derive(Clone, Copy, Pod, Zeroable)]
/// #[bytemuck(crate = "simbench::bytemuck")]
/// #[repr(C)]
/// struct Query {
///     key: u64,
/// }
/// assert_eq!(simbench::bytemuck::bytes_of(&Query { key: 0 }), [0; 8]);
/// ```
pub use bytemuck;
pub use cli::main;
pub use simbench_kernel as kernel;

/// Divides a network among workers.
///
/// ```
/// use simbench::kernel::{Graph, Partition, Result};
/// use simbench::partition::{Cut, Plan};
///
/// fn an_lp_for_each_worker(graph: &Graph, workers: usize) -> Result<Partition> {
///     Ok(Plan::new(workers, Cut::AllButShort).divide(graph)?.partition())
/// }
/// ```
pub mod partition {
    pub use simbench_backends::{Cut, Division, Method, Plan};
}

/// Gets an application's packets to their destinations, by the router that the user picks.
///
/// A workload lists [`PARAMS`](routing::PARAMS) among its parameters, and reads them with
/// [`Routing::new`](routing::Routing::new). In this one, each node sends a packet to node 0:
///
/// ```
/// use simbench::kernel::{Graph, Network, NodeId, Nodes, Result, Time, Traffic};
/// use simbench::routing::{Application, Ends, Flow, Net, Router, Routing, Started, flow_key};
///
/// const BYTES: u32 = 100;
/// const SINK: NodeId = NodeId(0);
///
/// #[derive(Clone)]
/// struct Incast(Routing);
///
/// impl Traffic for Incast {
///     fn smallest_packet(&self) -> u32 {
///         self.0.smallest_packet(BYTES)
///     }
///
///     fn nodes(&self, network: &Network, graph: &Graph) -> Result<Nodes> {
///         let flows = network.topology().nodes() - 1;
///         let ends = Ends::Known { flows, ends_of: &|flow| [NodeId(flow + 1), SINK] };
///         self.0.nodes(self.clone(), ends, network, graph)
///     }
/// }
///
/// impl Application for Incast {
///     type Body = ();
///     type State = ();
///     type Queues = ();
///
///     fn start(&self, node: NodeId, _: &Graph) -> Started<Self> {
///         let first_timer = if node == SINK { Time::NEVER } else { Time::ZERO };
///         Started { state: (), queues: (), first_timer }
///     }
///
///     fn on_timer(&self, _: &mut (), _timer: u32, net: &mut Net<Self, impl Router>) {
///         let node = net.context.node();
///         let flow = Flow { destination: SINK, index: node.0 - 1, key: flow_key(1, node, 0) };
///         net.send(flow, BYTES, ());
///     }
/// }
/// ```
pub mod routing {
    pub use simbench_models::routing::{
        Application, Ends, Flow, Frame, Net, NodeSet, PARAMS, Router, Routing, Started, flow_key,
    };
}
