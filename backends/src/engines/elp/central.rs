//! The central queue, and the safe-event rule.
//!
//! The queue holds each node's next event. A node that is running has been taken out, so its
//! later events are neither seen nor run by anyone else, and its simultaneous events run together
//! in the order of the tie rule.

use simbench_kernel::{FutureEvents, Lp, Parcel, Result, Time, Worker};

use super::table::{Event, Table};

/// An event that a worker has taken, with its node.
pub struct Taken {
    event: Event,
    node: Box<dyn Lp>,
}

impl Taken {
    pub fn execute(&mut self, worker: &mut Worker) -> Result<()> {
        self.node.advance(Time(self.event.time.0 + 1), worker)
    }
}

pub struct Central<'a> {
    queue: FutureEvents,
    /// `None` while the node is running.
    nodes: Vec<Option<Box<dyn Lp>>>,
    running: Vec<Event>,
    /// Mail for nodes that are running, in the order sent.
    held: Vec<Parcel>,
    table: &'a Table,
    /// How many events a search looks at.
    depth: usize,
    stop: Time,
    passed_over: Vec<Event>,
    mail: Vec<Parcel>,
}

impl<'a> Central<'a> {
    pub fn new(mut nodes: Vec<Box<dyn Lp>>, table: &'a Table, depth: usize, stop: Time) -> Self {
        Self {
            queue: FutureEvents::new(nodes.iter_mut().map(|node| node.next_event()).collect()),
            nodes: nodes.into_iter().map(Some).collect(),
            running: Vec::new(),
            held: Vec::new(),
            table,
            depth,
            stop,
            passed_over: Vec::new(),
            mail: Vec::new(),
        }
    }

    /// An empty queue is not enough: a running event may still add to it.
    pub fn is_finished(&mut self) -> bool {
        self.running.is_empty() && self.next_event() >= self.stop
    }

    pub fn next_event(&mut self) -> Time {
        self.queue.first().map_or(Time::NEVER, |(time, _)| time)
    }

    /// Takes the first event that no running event, and none before it in the queue, can affect.
    pub fn take_safe_event(&mut self, worker: &mut Worker) -> Option<Taken> {
        let mut found = None;
        while found.is_none()
            && self.passed_over.len() < self.depth
            && let Some((time, node)) = self.queue.pop_before(self.stop)
        {
            let event = Event { time, node };
            let mut others = self.running.iter().chain(&self.passed_over);
            let obstacle = others.position(|&other| !self.table.is_safe(other, event));
            worker.count_items(1 + obstacle.unwrap_or(self.running.len() + self.passed_over.len()));
            match obstacle {
                None => found = Some(event),
                Some(_) => self.passed_over.push(event),
            }
        }
        for event in self.passed_over.drain(..) {
            self.queue.schedule(event.node, event.time);
        }
        let event = found?;
        self.running.push(event);
        self.nodes[event.node as usize].take().map(|node| Taken { event, node })
    }

    /// Puts an event's node back, and the events that it made into the queue. Only then does it
    /// cease to hold others back.
    pub fn give_back(&mut self, Taken { event, mut node }: Taken, worker: &mut Worker) {
        self.queue.schedule(event.node, node.next_event());
        self.nodes[event.node as usize] = Some(node);
        self.mail.append(&mut self.held);
        self.deliver_mail(worker);
        self.running.retain(|&running| running != event);
    }

    #[inline]
    fn deliver_mail(&mut self, worker: &mut Worker) {
        self.mail.extend(worker.mail());
        worker.count_items(self.mail.len());
        for parcel in self.mail.drain(..) {
            let number = parcel.lp();
            let Some(node) = &mut self.nodes[number] else {
                self.held.push(parcel);
                continue;
            };
            if let Some(arrival) = node.deliver(parcel, worker) {
                self.queue.wake(number as u32, arrival);
            }
        }
    }

    /// Runs at most so many events on one worker, and returns their number. The head of the queue
    /// is then always safe, so there is no search.
    pub fn run_alone(&mut self, worker: &mut Worker, most: u64) -> Result<u64> {
        let mut events = 0;
        let mut senders = Vec::new();
        while events < most && !self.is_finished() {
            // Packets wait with their senders until the first of them is due, and then all go.
            let mut mail_due = self.stop;
            while events < most
                && let Some((_, number)) = self.queue.pop_before(mail_due)
            {
                let step = self.idle_node(number).step(worker)?;
                self.queue.schedule(number, step.next_event);
                if step.mail_due != Time::NEVER {
                    senders.push(number);
                    mail_due = mail_due.min(step.mail_due);
                }
                events += 1;
            }
            for number in senders.drain(..) {
                self.idle_node(number).advance(Time::ZERO, worker)?;
            }
            self.deliver_mail(worker);
        }
        Ok(events)
    }

    #[inline]
    fn idle_node(&mut self, number: u32) -> &mut dyn Lp {
        self.nodes[number as usize].as_deref_mut().expect("no node is running")
    }

    pub fn finish(&mut self, worker: &mut Worker) {
        for node in self.nodes.iter_mut().flatten() {
            node.finish(worker);
        }
    }
}
