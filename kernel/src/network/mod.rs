//! Describes what is simulated: a topology, its links and their changes, and traffic written out.

mod change;
mod graph;
mod lookahead;
mod model;
mod partition;
mod script;
mod topology;

pub use change::{Change, LinkChange};
pub use graph::{Edge, Graph};
pub use lookahead::Lookahead;
pub use model::{Model, Network};
pub use partition::{Partition, Seat, SeatOf};
pub use script::{Route, Script, ScriptKind, ScriptedFlow, Train};
pub use topology::{Link, Topology, Wire};
