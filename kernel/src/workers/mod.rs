//! The workers of a parallel engine: their threads, clocks, messages and accounts.
//!
//! An engine says who runs which node and when. It gives [`run`] what one worker does, and its
//! workers reach each other only through [`Mailboxes`], a [`Barrier`], a [`Lock`] or a [`Counter`].
//! The same code then runs on real cores, or on any number of [virtual
//! ones](crate::VirtualCores). An `.await` marks each place at which a worker can see what others
//! have done; on a real core it simply blocks.
//!
//! If one worker fails or panics, every `.await` of the others fails too, and [`run`] returns the
//! first cause.

mod account;
mod barrier;
mod core;
mod doubling;
mod halt;
mod mailboxes;
mod message;
mod real;
mod shared;
mod team;
mod virtual_cores;

pub use self::core::Core;
pub use account::{Busy, METRICS, Report};
pub use barrier::Barrier;
pub use mailboxes::Mailboxes;
pub use message::Message;
#[doc(hidden)]
pub use real::{MOST_THREADS, Patience, measure_costs};
pub use shared::{Counter, Lock};
pub use team::{Finished, run};
