//! The flows that arrive one after another on a lasting connection.

use std::collections::VecDeque;

use simbench_kernel::Time;

use super::segment::{LAST, Segment};

#[derive(Clone, Copy)]
pub struct Part {
    pub count: u32,
    pub start: Time,
    pub tag: u32,
    /// Once it has been seen.
    last: Option<LastSegment>,
}

#[derive(Clone, Copy)]
struct LastSegment {
    number: u32,
    payload: u32,
}

#[derive(Clone, Default)]
pub struct Parts {
    /// Those of which something has been seen, in order.
    pub open: VecDeque<Part>,
    /// The first segment of the first.
    first: u32,
}

impl Parts {
    /// A segment has come that was not yet delivered.
    #[inline]
    pub fn note(&mut self, segment: &Segment, payload: u32) {
        let count = segment.done_below;
        let at = self.open.iter().position(|part| part.count >= count).unwrap_or(self.open.len());
        if self.open.get(at).is_none_or(|part| part.count != count) {
            self.open.insert(
                at,
                Part { count, start: Time(segment.start), tag: segment.tag(), last: None },
            );
        }
        if segment.has(LAST) {
            self.open[at].last = Some(LastSegment { number: segment.number, payload });
        }
    }

    /// The first flow and its bytes, if it lies before the segment that is `expected`.
    #[inline]
    pub fn pop_finished(&mut self, expected: u32, segment_bytes: u32) -> Option<(Part, u64)> {
        let last = self.open.front()?.last.filter(|last| last.number < expected)?;
        let full_segments = last.number - self.first;
        self.first = last.number + 1;
        let bytes = u64::from(full_segments) * u64::from(segment_bytes) + u64::from(last.payload);
        Some((self.open.pop_front()?, bytes))
    }
}
