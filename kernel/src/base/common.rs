//! The parameters that every model takes.
//!
//! A model or workload changes a default by declaring the parameter again, as in
//! `common::DELAY.default("1ms")`.

use crate::{Kind, Param};

/// How long the simulation runs.
pub const DURATION: Param =
    Param::new("duration", Kind::Time, "Simulated time; only events before it run")
        .default("100ms");

/// The links' rate. With a keyword as its value, the topology's own rates apply.
pub const BANDWIDTH: Param = Param::new("bandwidth", Kind::Rate, "Rate of each link direction")
    .also(&["B"])
    .default("400Mbps")
    .per_link();

/// The links' delay. With a keyword as its value, the topology's own delays apply.
pub const DELAY: Param = Param::new("delay", Kind::Time, "Propagation delay of each link")
    .also(&["delta", "δ"])
    .default("20ms")
    .per_link();

/// The size of a packet.
pub const PACKET_SIZE: Param = Param::new("packet_size", Kind::Size, "Packet size on the wire")
    .also(&["S"])
    .default("625B")
    .range(1.0, u32::MAX as f64);

/// The size of each link direction's drop-tail queue.
pub const BUFFER: Param =
    Param::new("buffer", Kind::Size, "Drop-tail queue of each link direction")
        .or_words(&["unlimited"])
        .default("unlimited");

/// Synthetic load for each packet event.
pub const WORK: Param =
    Param::new("work", Kind::Count, "Dependent integer operations added to every packet event")
        .default("0")
        .range(0.0, 1e9);

/// All of them.
pub const ALL: &[Param] = &[DURATION, BANDWIDTH, DELAY, PACKET_SIZE, BUFFER, WORK];
