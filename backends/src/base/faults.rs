//! Faults that the tests put into an engine, to show that seeded schedules find them. Outside the
//! tests this compiles to nothing.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// `run-ahead` promises 1 ps more than it can keep.
    LatePromise,
    /// `elp` forgets a waiting worker if it wakes another.
    LostWakeUp,
}

#[cfg(test)]
thread_local! {
    /// Virtual cores run on the thread of their test.
    pub static INJECTED: std::cell::Cell<Option<Fault>> = const { std::cell::Cell::new(None) };
}

impl Fault {
    #[cfg(test)]
    pub fn is_injected(self) -> bool {
        INJECTED.get() == Some(self)
    }

    #[cfg(not(test))]
    #[inline(always)]
    pub fn is_injected(self) -> bool {
        false
    }
}
