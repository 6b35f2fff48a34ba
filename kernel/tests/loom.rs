//! How real threads pass news, sleep and wake, under every order of their steps that loom finds.
//!
//! This is all the code in which threads race: mailboxes, barriers and the start and stop of a run
//! are slots. What the engines build on those is tested by seeded schedules.

#[path = "../src/workers/real/slot.rs"]
mod slot;

mod sync {
    //! In place of `workers::real::sync`.
    pub use loom::sync::atomic::{AtomicBool, AtomicU8};
    pub use loom::sync::{Mutex, MutexGuard};
    pub use loom::thread::{Thread, current, park};
}

use std::sync::Arc;

use slot::{Sleepers, Slot};

struct Shared {
    sleepers: Sleepers,
    slots: [Slot<Vec<u32>>; 2],
}

fn check(model: fn(Arc<Shared>)) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(4);
    builder.check(move || {
        model(Arc::new(Shared { sleepers: Sleepers::new(2), slots: Default::default() }));
    });
}

impl Shared {
    fn send(&self, to: usize, value: u32) {
        self.slots[to].post(&self.sleepers, to, |values| values.push(value));
    }

    /// What has come, once anything has. It is nothing after a halt.
    fn receive(&self, own: usize) -> Vec<u32> {
        self.slots[own].sleep(&self.sleepers);
        self.slots[own].take(std::mem::take)
    }
}

/// Loom fails a run in which every thread sleeps.
#[test]
fn no_wake_up_is_lost_and_news_keeps_its_order() {
    check(|shared| {
        let theirs = shared.clone();
        let other = loom::thread::spawn(move || {
            theirs.sleepers.register(1);
            theirs.send(0, 1);
            theirs.send(0, 2);
            assert_eq!(theirs.receive(1), [3]);
        });
        shared.sleepers.register(0);
        let mut received = Vec::new();
        while received.len() < 2 {
            let news = shared.receive(0);
            assert!(!news.is_empty());
            received.extend(news);
        }
        assert_eq!(received, [1, 2]);
        assert!(!shared.slots[0].has_news());
        shared.send(1, 3);
        other.join().unwrap();
    });
}

#[test]
fn a_halt_wakes_a_thread_whether_it_has_begun_sleeps_or_is_about_to() {
    check(|shared| {
        let theirs = shared.clone();
        let other = loom::thread::spawn(move || {
            theirs.sleepers.register(1);
            assert_eq!(theirs.receive(1), []);
            assert!(theirs.sleepers.is_halted());
        });
        shared.sleepers.halt();
        other.join().unwrap();
    });
}
