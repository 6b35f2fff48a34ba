//! One node: its ports, its timers and the loop that runs its events in order.

mod batch;
mod behaviour;
mod changes;
mod context;
mod dispatch;
mod event_queue;
mod interface;
mod kernel_state;
mod parcel;
mod tournament;
mod transmitter;
mod worker;

pub use batch::Packet;
pub(crate) use batch::Pool;
pub use behaviour::Behaviour;
pub use context::{Context, Timers};
pub(crate) use dispatch::Node;
pub use event_queue::Timer;
pub(crate) use interface::Interface;
pub(crate) use parcel::Address;
pub use parcel::Parcel;
pub use worker::Worker;
