//! What a simulation that is not ours could gain from more cores, from a recording of its events.
//!
//! A first pass counts, and learns the network. The network is then divided, and a second pass plays
//! each kind of synchronisation on each division. No pass keeps the events.

mod answer;
mod chain;
mod divisions;
mod forecast;
mod null_messages;
mod overheads;
mod player;
mod survey;
mod threads;
mod ties;
mod windows;

pub use answer::{Profile, Share, profile};
pub use forecast::{Forecast, Scheme};
pub use overheads::GivenOverheads;
