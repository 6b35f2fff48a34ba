//! The packets that an interface holds, oldest first.
//!
//! On a link within an LP, a packet stays where its sender wrote it, and the receiver reads it from
//! there. On a link that is cut, the tail is posted as a parcel, and the rest of the queue holds what
//! has come from the far end.

use std::collections::VecDeque;

use bytemuck::Pod;
use prefetch_index::prefetch_index;

use super::chunk::{CACHE_LINE, CHUNK_BYTES, Chunk, Pool};
use super::parcel::{Address, INLINE_BYTES, Parcel};
use super::record::{Record, arrival_of, is_upper_bits};
use crate::Time;

/// What fills an interface up to two cache lines. It is room for a segment of TCP.
const OWN_BYTES: usize = 52;

/// A chunk, and the number of its records.
struct Filled {
    chunk: Box<Chunk>,
    records: u8,
}

/// In their order, the packets are in `head` or, without one, in `own`; in `backlog`; and in `tail`.
#[repr(C)]
pub(super) struct InFlight {
    tail: Option<Box<Chunk>>,
    head: Option<Box<Chunk>>,
    #[expect(clippy::box_collection, reason = "it keeps an interface within two cache lines")]
    backlog: Option<Box<VecDeque<Filled>>>,
    /// The first records are `first..end`. If there are none, both are 0.
    first: u8,
    end: u8,
    tail_records: u8,
    pub is_cut: bool,
    own: [u8; OWN_BYTES],
}

/// What is left to do after a push.
pub(super) struct Pushed {
    /// The far end does not know yet that there are packets for it.
    pub is_news: bool,
    pub has_filled_the_tail: bool,
}

impl InFlight {
    pub fn new(is_cut: bool) -> Self {
        Self {
            tail: None,
            head: None,
            backlog: None,
            first: 0,
            end: 0,
            tail_records: 0,
            is_cut,
            own: [0; OWN_BYTES],
        }
    }

    /// Whether there is nothing to [`pop`](Self::pop).
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.end == 0
    }

    /// Adds a packet that is being sent.
    #[inline(always)]
    pub fn push<P: Pod>(&mut self, record: Record<P>, pool: &mut Pool) -> Pushed {
        const { assert!(Record::<P>::BYTES <= CHUNK_BYTES, "the payload is too large") };
        let size = Record::<P>::BYTES;
        let mut is_news = false;
        let tail = match &mut self.tail {
            Some(tail) => tail,
            None if self.is_cut => {
                is_news = true;
                self.tail.insert(pool.take())
            }
            None if self.head.is_none() && usize::from(self.end) < OWN_BYTES / size => {
                record.write(&mut self.own[usize::from(self.end) * size..]);
                self.end += 1;
                return Pushed { is_news: self.end == 1, has_filled_the_tail: false };
            }
            None if size > OWN_BYTES && self.end == 0 => {
                record.write(&mut self.head.insert(pool.take()).0);
                self.end = 1;
                return Pushed { is_news: true, has_filled_the_tail: false };
            }
            None => self.tail.insert(pool.take()),
        };
        record.write(&mut tail.0[usize::from(self.tail_records) * size..]);
        self.tail_records += 1;
        let has_filled_the_tail = usize::from(self.tail_records) == CHUNK_BYTES / size;
        Pushed { is_news, has_filled_the_tail }
    }

    #[inline(always)]
    fn take_tail(&mut self) -> Option<Filled> {
        let chunk = self.tail.take()?;
        Some(Filled { chunk, records: std::mem::take(&mut self.tail_records) })
    }

    /// On a link within the LP, leaves no packets in the tail.
    #[inline]
    pub fn close_tail(&mut self) {
        if let Some(tail) = self.take_tail() {
            self.add_to_backlog(tail);
        }
    }

    fn add_to_backlog(&mut self, filled: Filled) {
        self.backlog.get_or_insert_default().push_back(filled);
    }

    /// On a link that is cut, puts what has been sent into a parcel.
    #[inline(always)]
    pub fn post<P: Pod>(&mut self, to: Address, pool: &mut Pool, outbox: &mut Vec<Parcel>) {
        if let Some(Filled { chunk, records }) = self.take_tail() {
            let bytes = usize::from(records) * Record::<P>::BYTES;
            outbox.push_mut(Parcel::EMPTY).fill(to, chunk, bytes as u32, pool);
        }
    }

    /// On a link that is cut, takes in a parcel. Returns whether the queue was empty.
    #[inline(always)]
    pub fn append<P: Pod>(&mut self, parcel: &mut Parcel, pool: &mut Pool) -> bool {
        if !self.is_empty() {
            self.append_behind::<P>(parcel, pool);
            return false;
        }
        self.own[..INLINE_BYTES].copy_from_slice(&parcel.start);
        self.head = parcel.chunk.take();
        self.end = (parcel.size() / Record::<P>::BYTES) as u8;
        true
    }

    fn append_behind<P: Pod>(&mut self, parcel: &mut Parcel, pool: &mut Pool) {
        let size = Record::<P>::BYTES;
        let records = (parcel.size() / size) as u8;
        if self.head.is_none() && usize::from(self.end + records) * size > OWN_BYTES {
            self.head = Some(pool.filled_with(&self.own));
        }
        let last_in_backlog = self.backlog.as_mut().and_then(|backlog| backlog.back_mut());
        let (last, end) = match (last_in_backlog, &mut self.head) {
            (Some(last), _) => (&mut last.chunk.0[..], &mut last.records),
            (None, Some(head)) => (&mut head.0[..], &mut self.end),
            (None, None) => (&mut self.own[..], &mut self.end),
        };
        // Copying what fits keeps a long link with little traffic from holding a chunk a packet.
        let used = usize::from(*end) * size;
        if let Some(room) = last.get_mut(used..used + parcel.size()) {
            room.copy_from_slice(parcel.records());
            *end += records;
            return parcel.recycle(pool);
        }
        let chunk = parcel.chunk.take().unwrap_or_else(|| pool.filled_with(&parcel.start));
        self.add_to_backlog(Filled { chunk, records });
    }

    /// The bytes from the first packet on.
    #[inline(always)]
    fn first_records<P: Pod>(&self) -> &[u8] {
        let room: &[u8] = self.head.as_deref().map_or(&self.own, |head| &head.0);
        &room[usize::from(self.first) * Record::<P>::BYTES..]
    }

    /// When the first packet arrives. There must be one.
    #[inline(always)]
    pub fn first_arrival<P: Pod>(&self) -> Time {
        arrival_of(self.first_records::<P>())
    }

    /// Removes the first packet. Also returns the next arrival time.
    #[inline(always)]
    pub fn pop<P: Pod>(&mut self, pool: &mut Pool) -> (Record<P>, Time) {
        let mut upper_bits = None;
        if is_upper_bits(self.first_records::<P>()) {
            upper_bits = Some(self.pop_upper_bits::<P>(pool));
        }
        let (mut record, next) = self.pop_record::<P>(pool);
        if let Some(upper_bits) = upper_bits {
            record.add_upper_bits(upper_bits);
        }
        (record, next)
    }

    #[cold]
    #[inline(never)]
    fn pop_upper_bits<P: Pod>(&mut self, pool: &mut Pool) -> u64 {
        self.pop_record::<P>(pool).0.path
    }

    #[inline(always)]
    fn pop_record<P: Pod>(&mut self, pool: &mut Pool) -> (Record<P>, Time) {
        let size = Record::<P>::BYTES;
        let records = self.first_records::<P>();
        let record = Record::read(records);
        if self.first + 1 < self.end {
            let next = arrival_of(&records[size..]);
            prefetch_index(records, size + CACHE_LINE + CACHE_LINE / 2);
            self.first += 1;
            return (record, next);
        }
        (record, self.move_on(pool))
    }

    /// The first records are used up. Returns the arrival of the next packet.
    #[inline(always)]
    fn move_on(&mut self, pool: &mut Pool) -> Time {
        self.first = 0;
        self.end = 0;
        if let Some(spent) = self.head.take() {
            pool.give(spent);
        }
        if self.backlog.is_some() {
            return self.move_on_to_backlog();
        }
        if self.is_cut {
            return Time::NEVER;
        }
        self.take_tail().map_or(Time::NEVER, |tail| self.start_on(tail))
    }

    #[inline(never)]
    fn move_on_to_backlog(&mut self) -> Time {
        let mut backlog = self.backlog.take().expect("a backlog");
        let next = backlog.pop_front().expect("no backlog is kept when it is empty");
        next.chunk.prefetch(CHUNK_BYTES);
        if let Some(following) = backlog.front() {
            following.chunk.prefetch(CHUNK_BYTES);
            self.backlog = Some(backlog);
        }
        self.start_on(next)
    }

    #[inline(always)]
    fn start_on(&mut self, filled: Filled) -> Time {
        self.end = filled.records;
        arrival_of(&self.head.insert(filled.chunk).0)
    }

    /// Starts to load its first packet, and the time of the next.
    #[inline(always)]
    pub fn prefetch_first<P: Pod>(&self) {
        prefetch_index(self.first_records::<P>(), 0);
        prefetch_index(self.first_records::<P>(), CACHE_LINE);
    }

    /// Starts to load the place of the next packet that is sent.
    #[inline(always)]
    pub fn prefetch_tail<P: Pod>(&self) {
        if let Some(tail) = &self.tail {
            let start = usize::from(self.tail_records) * Record::<P>::BYTES;
            prefetch_index(tail.0.as_slice(), start + 15);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Packet, Port, Stream};

    const FAR_END: Address = Address { lp: 0, member: 0, port: Port(0) };

    /// A cut link's parcels come back to the same queue, as those of its far end would.
    fn comes_out_as_it_went_in<P: Pod + PartialEq + std::fmt::Debug>(
        is_cut: bool,
        payload: fn(u64) -> P,
    ) {
        let mut random = Stream::new(1, "test", 0);
        let mut pool = Pool::default();
        let mut queue = InFlight::new(is_cut);
        let mut sent = VecDeque::new();
        for round in 0..3000 {
            let most = [1, 3, 80][round as usize / 100 % 3];
            let was_empty = sent.is_empty();
            let mut outbox = Vec::new();
            let mut wakings = 0;
            for count in 0..=random.below(most) {
                let path = (1 << random.below(64)) + random.below(2);
                let bytes = (1 << random.below(32)) + random.below(2);
                let packet = Packet { bytes: bytes as u32, payload: payload(path) };
                let record = Record { arrival: Time(100 * round + count), path, packet };
                sent.push_back(record);
                for part in
                    record.is_wide().then(|| record.upper_bits()).into_iter().chain([record])
                {
                    let pushed = queue.push(part, &mut pool);
                    wakings += usize::from(pushed.is_news && !is_cut);
                    match (pushed.has_filled_the_tail, is_cut) {
                        (true, true) => queue.post::<P>(FAR_END, &mut pool, &mut outbox),
                        (true, false) => queue.close_tail(),
                        (false, _) => {}
                    }
                }
            }
            if is_cut {
                queue.post::<P>(FAR_END, &mut pool, &mut outbox);
            }
            for mut parcel in outbox {
                wakings += usize::from(queue.append::<P>(&mut parcel, &mut pool));
            }
            assert_eq!(wakings, usize::from(was_empty));
            assert_eq!(queue.first_arrival::<P>(), sent[0].arrival);
            for _ in 0..random.below(2 * most + 2).min(sent.len() as u64) {
                let first = sent.pop_front().unwrap();
                let next = sent.front().map_or(Time::NEVER, |next| next.arrival);
                assert_eq!(queue.pop(&mut pool), (first, next));
            }
        }
    }

    #[test]
    fn packets_of_any_size_and_path_keep_their_order() {
        for is_cut in [false, true] {
            comes_out_as_it_went_in(is_cut, |_| ());
            comes_out_as_it_went_in(is_cut, |word| word);
            comes_out_as_it_went_in(is_cut, |word| [word as u32; 9]);
            comes_out_as_it_went_in(is_cut, |word| [word as u32; 10]);
            comes_out_as_it_went_in(is_cut, |word| [[word as u32; 31]; 4]);
        }
    }
}
