//! One node: its ports, its timers and the loop that runs its events in order.

mod arrivals;
mod behaviour;
mod changes;
mod chunk;
mod context;
mod dispatch;
mod effort;
mod event_queue;
mod guard;
mod history;
mod in_flight;
mod inputs;
mod interface;
mod kernel_state;
mod message;
mod parcel;
mod record;
mod tournament;
mod transmitter;
mod worker;
mod workspace;

pub(crate) use arrivals::Arrival;
pub use behaviour::Behaviour;
pub(crate) use changes::PortChange;
pub use context::{Context, Timers};
pub(crate) use dispatch::{Node, Surroundings};
pub(crate) use effort::Effort;
pub use event_queue::Timer;
pub(crate) use history::{EVENTS_A_CHECKPOINT, History};
pub(crate) use interface::Interface;
pub(crate) use message::Message;
pub(crate) use parcel::Address;
pub use parcel::Parcel;
pub use record::Packet;
pub use worker::Worker;
pub(crate) use workspace::Workspace;
