//! What belongs to a thread rather than to a node.

use std::hint::black_box;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::chunk::Pool;
use super::effort::Effort;
use super::parcel::Address;
use crate::base::{NodeId, Request};
use crate::report::{EventKind, PacketEvent, TraceEvent, Tracer};
use crate::{Error, Params, Parcel, Port, Result, Statistics, Time, Totals};

/// One thread's counters, spare memory and outgoing mail. Any worker can advance any LP.
///
/// It is aligned so that neighbours in an array share no cache line.
#[repr(align(128))]
pub struct Worker {
    pub(crate) totals: Totals,
    pub(crate) pool: Pool,
    pub(crate) outbox: Vec<Parcel>,
    /// The interfaces of the running LP that have sent packets of which the far end does not know.
    pub(crate) senders: Vec<u32>,
    /// The running LP can go no further than this without delivering its own mail.
    pub(crate) mail_due: Time,
    pub(crate) smallest_packet: u32,
    /// What it has done beyond the events in `totals` and the `work_done`.
    pub(crate) other_effort: Effort,
    /// The parameter.
    work: u64,
    /// Atomic only because [`Context::work`](crate::Context::work) takes no mutable reference.
    work_done: AtomicU64,
    tracer: Option<Tracer>,
    /// Whether there is `work` or a tracer, so that the usual event tests one flag for both.
    has_extras: bool,
    fault: Option<Error>,
}

impl Worker {
    pub(crate) fn new(smallest_packet: u32, work: u64, request: &Request) -> Self {
        Self {
            totals: Totals { statistics: Statistics::new(request.flows), ..Totals::default() },
            pool: Pool::default(),
            outbox: Vec::new(),
            senders: Vec::new(),
            mail_due: Time::NEVER,
            smallest_packet,
            other_effort: Effort::default(),
            work,
            work_done: AtomicU64::new(0),
            tracer: request
                .trace
                .then(|| Tracer::new(request.trace_folder.as_deref(), request.workers)),
            has_extras: work > 0 || request.trace,
            fault: None,
        }
    }

    /// One for events that may yet be undone. It holds their trace until that is taken.
    pub(crate) fn for_speculation(&self) -> Self {
        let mut request = Request::new(1, Params::default());
        request.trace = self.tracer.is_some();
        request.flows = self.totals.statistics.has_flows();
        Self::new(self.smallest_packet, self.work, &request)
    }

    /// The events that it has traced and still holds, if it traces.
    #[inline]
    pub(crate) fn trace(&mut self) -> Option<&mut Vec<TraceEvent>> {
        self.tracer.as_mut().map(|tracer| &mut tracer.events)
    }

    pub(crate) fn keep_trace(&mut self, event: TraceEvent) -> Result<()> {
        self.tracer.as_mut().map_or(Ok(()), |tracer| tracer.keep(event))
    }

    /// The packet events that it has run.
    #[inline]
    pub fn events(&self) -> u64 {
        self.totals.sends + self.totals.receives
    }

    /// Counts items of bookkeeping, for which a virtual core is charged: the nodes, links, parcels
    /// and neighbours that an engine looks at, moves or saves outside an event.
    #[inline(always)]
    pub fn count_items(&mut self, items: usize) {
        self.other_effort.items += items as u64;
    }

    #[inline]
    pub(crate) fn effort(&self) -> Effort {
        let mut effort = self.other_effort;
        effort.events += self.events();
        effort.drops += self.totals.drops;
        effort.work += self.work_done.load(Relaxed);
        effort
    }

    /// Takes over the effort of a worker for speculation, whose totals are empty.
    pub(crate) fn take_effort_of(&mut self, other: &mut Self) {
        self.other_effort += std::mem::take(&mut other.other_effort);
        self.other_effort.work += std::mem::take(other.work_done.get_mut());
    }

    /// Empties the outbox, in the order sent.
    #[inline]
    pub fn mail(&mut self) -> impl ExactSizeIterator<Item = Parcel> {
        self.outbox.drain(..)
    }

    /// The outbox itself, for an engine that swaps it for an empty one.
    #[inline]
    pub fn outbox(&mut self) -> &mut Vec<Parcel> {
        &mut self.outbox
    }

    /// What it has counted, and been given by [`Lp::finish`](crate::Lp::finish).
    pub fn finish(self) -> Totals {
        Totals { trace: self.tracer.map(|tracer| tracer.events).unwrap_or_default(), ..self.totals }
    }

    #[inline(always)]
    pub(crate) fn expect_mail(&mut self, interface: u32, arrival: Time) {
        self.senders.push(interface);
        // Even a packet that arrives at the clock's limit has to be posted.
        self.mail_due = self.mail_due.min(arrival).min(Time(Time::NEVER.0 - 1));
    }

    #[inline(always)]
    pub(crate) fn count(&mut self, kind: EventKind, event: PacketEvent, node: NodeId, path: u64) {
        match kind {
            EventKind::Send => self.totals.sends += 1,
            EventKind::Receive => self.totals.receives += 1,
            EventKind::Drop => self.totals.drops += 1,
        }
        if self.has_extras {
            let PacketEvent { time, link, bytes } = event;
            self.do_extras(TraceEvent { time, node, kind, link, bytes, path });
        }
    }

    #[cold]
    fn do_extras(&mut self, event: TraceEvent) {
        if event.kind != EventKind::Drop {
            self.spend(1);
        }
        if let Err(error) = self.keep_trace(event) {
            self.fail(error);
        }
    }

    #[inline(always)]
    pub(crate) fn spend(&self, times: u32) {
        if self.work > 0 {
            let operations = self.work * u64::from(times);
            self.work_done.store(self.work_done.load(Relaxed) + operations, Relaxed);
            churn(operations);
        }
    }

    /// Ends the run at the running LP's next pause.
    #[cold]
    pub(crate) fn fail(&mut self, error: Error) {
        self.fault.get_or_insert(error);
        self.mail_due = Time::ZERO;
    }

    #[inline]
    pub(crate) fn check(&mut self) -> Result<()> {
        self.fault.take().map_or(Ok(()), Err)
    }
}

/// The `work` parameter: a chain of operations, each of which needs the one before. Rotations
/// alternate with additions, which no compiler can fold.
#[inline(never)]
fn churn(operations: u64) {
    let step = black_box(0x9e37_79b9_7f4a_7c15_u64);
    let mut state = step;
    for _ in 0..operations.div_ceil(2) {
        state = state.rotate_left(5).wrapping_add(step);
    }
    black_box(state);
}

impl Parcel {
    /// Appends it to a message for another process, which must have the same partition and the
    /// same byte order.
    pub fn pack(mut self, message: &mut Vec<u8>, worker: &mut Worker) {
        let Address { lp, member, port } = self.to;
        message.extend(bytemuck::bytes_of(&[lp, member, port.0, self.bytes]));
        message.extend(self.records());
        self.recycle(&mut worker.pool);
    }

    /// Takes the next parcel off the front of a message, if there is one.
    pub fn unpack(message: &mut &[u8], worker: &mut Worker) -> Option<Self> {
        let header = message.split_off(..size_of::<[u32; 4]>())?;
        let [lp, member, port, bytes]: [u32; 4] = bytemuck::pod_read_unaligned(header);
        let chunk = worker.pool.filled_with(message.split_off(..bytes as usize)?);
        let mut parcel = Self::EMPTY;
        parcel.fill(Address { lp, member, port: Port(port) }, chunk, bytes, &mut worker.pool);
        Some(parcel)
    }
}
