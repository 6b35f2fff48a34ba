//! What a worker lends to the node whose event it runs on speculation.

use std::collections::VecDeque;

use super::guard::silence_guarded_panics;
use super::message::Message;
use crate::Worker;

pub(crate) struct Workspace<P> {
    /// What an event leaves here is taken out at once.
    pub worker: Worker,
    /// The messages that are still to be passed on.
    pub messages: VecDeque<Message<P>>,
}

impl<P> Workspace<P> {
    pub fn new(like: &Worker) -> Self {
        silence_guarded_panics();
        Self { worker: like.for_speculation(), messages: VecDeque::new() }
    }
}
