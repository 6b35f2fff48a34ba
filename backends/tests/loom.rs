//! The code that the workers of run-ahead and of time-warp share, under every order of its steps that loom finds.

#[path = "../src/ahead/exchange.rs"]
mod exchange;
#[path = "../src/engines/time_warp/gvt.rs"]
#[expect(dead_code, reason = "a halt is tried on the exchange")]
mod gvt;
#[path = "../src/base/mailbox.rs"]
mod mailbox;

pub mod sync {
    //! In place of `base::sync`.
    pub use loom::sync::atomic::{AtomicU8, AtomicU64};
    pub use loom::sync::{Condvar, Mutex, MutexGuard};
}

mod base {
    pub use crate::{mailbox::Mailbox, sync};
}

use std::sync::{Arc, Mutex};

use exchange::{Exchange, News};
use simbench_kernel::Time;

fn check(preemptions: usize, model: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(preemptions);
    builder.check(model);
}

/// A worker with one event. That at 5 sends the other worker one for 7. Worker 1 promises 6 at the
/// start; all later events have to wait until idle time is skipped.
fn work(exchange: &Exchange<Time>, worker: usize, log: &Mutex<Vec<u64>>) {
    let (mut events, mut news, mut safe) =
        (vec![Time([5, 20][worker])], News::default(), Time::ZERO);
    if worker == 1 {
        exchange.send([1, 0], &mut Vec::new(), Time(6));
    }
    while news.earliest < Time::NEVER {
        if let Some(Time(now)) = events.pop_if(|next| *next < safe) {
            exchange.resume(worker);
            log.lock().unwrap().push(now);
            if now == 5 {
                exchange.send([0, 1], &mut vec![Time(7)], Time(7));
            }
            continue;
        }
        exchange.idle(worker, events.last().copied().unwrap_or(Time::NEVER));
        let mailbox = &exchange.mailboxes[worker];
        mailbox.news().unwrap_or_else(|| mailbox.wait()).move_to(&mut news);
        events.append(&mut news.mail);
        let promises = news.promises.drain(..).map(|promise| promise.1);
        safe = promises.fold(safe.max(news.earliest.or_never_after(Time(1))), Time::max);
    }
}

#[test]
fn idle_time_is_never_skipped_past_mail_and_nobody_sleeps_for_ever() {
    check(3, || {
        let shared = Arc::new((Exchange::new(2), Mutex::new(Vec::new())));
        let theirs = shared.clone();
        let other = loom::thread::spawn(move || work(&theirs.0, 1, &theirs.1));
        work(&shared.0, 0, &shared.1);
        other.join().unwrap();
        assert_eq!(*shared.1.lock().unwrap(), [5, 7, 20]);
    });
}

#[test]
fn mail_comes_with_its_promise_and_a_halt_wakes_a_sleeper() {
    check(3, || {
        let exchange = Arc::new(Exchange::new(3));
        let [sender, halter] = [exchange.clone(), exchange.clone()];
        let threads = [
            loom::thread::spawn(move || sender.send([1, 0], &mut vec![1], Time(9))),
            loom::thread::spawn(move || halter.halt()),
        ];
        let (mut news, mut letters) = (News::default(), 0);
        while !news.is_halted || letters == 0 {
            exchange.mailboxes[0].wait().move_to(&mut news);
            assert_eq!(news.promises.drain(..).count(), news.mail.len());
            letters += news.mail.drain(..).sum::<u32>();
        }
        threads.into_iter().for_each(|thread| thread.join().unwrap());
        assert_eq!(letters, 1);
    });
}

/// Worker 1 runs an event at 5, which sends worker 0 a message for 7, while worker 0 begins a round.
#[test]
fn global_virtual_time_never_passes_a_message_in_transit() {
    check(4, || {
        let rounds = Arc::new(gvt::Rounds::new(2));
        let theirs = rounds.clone();
        let other = loom::thread::spawn(move || {
            theirs.send(0, &mut vec![7]);
            let sent = if theirs.begun() > 0 { Time(7) } else { Time::NEVER };
            while theirs.begun() == 0 {
                drop(theirs.mailboxes[1].wait());
            }
            theirs.report(sent);
        });
        let mut news = gvt::News::default();
        rounds.begin();
        rounds.mailboxes[0].lock().move_to(&mut news);
        rounds.report(news.messages.pop().map_or(Time(100), |time| Time(time.into())));
        other.join().unwrap();
        assert_eq!(rounds.mailboxes[0].lock().gvt, Time(7));
    });
}
