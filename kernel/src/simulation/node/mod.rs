//! One node: its ports, its timers and the loop that runs its events in order.

mod behaviour;
mod changes;
mod chunk;
mod context;
mod dispatch;
mod effort;
mod event_queue;
mod guard;
mod history;
mod incoming;
mod interface;
mod kernel_state;
mod message;
mod parcel;
mod record;
mod tournament;
mod transmitter;
mod worker;

pub use behaviour::Behaviour;
pub(crate) use chunk::Pool;
pub use context::{Context, Timers};
pub(crate) use dispatch::Node;
pub(crate) use effort::Effort;
pub use event_queue::Timer;
pub(crate) use history::{EVENTS_A_CHECKPOINT, History, Workspace};
pub(crate) use interface::Interface;
pub(crate) use message::Message;
pub use record::Packet;

pub(crate) use parcel::Address;
pub use parcel::Parcel;
pub use worker::Worker;
