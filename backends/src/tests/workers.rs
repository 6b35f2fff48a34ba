//! The layer of workers, on both kinds of cores.

use std::time::Duration;

use simbench_kernel::workers::{self, Barrier, Core, Counter, Finished, Lock, Mailboxes};
use simbench_kernel::{Clock, Error, Measure, Params, Request, Result, Simulation, VirtualCores};

use super::support::{measure, scenario};

const KINDS: [Option<Clock>; 4] =
    [None, Some(Clock::Timed), Some(Clock::Counted), Some(Clock::Seeded(7))];

fn run<T: Send>(
    count: usize,
    clock: Option<Clock>,
    work: impl AsyncFn(&mut Core) -> Result<T> + Sync,
) -> Result<Finished<T>> {
    let scenario = scenario("grid neighbour side=2", 1);
    let mut request = Request::new(count, Params::default());
    request.virtual_cores = clock.map(VirtualCores::new);
    workers::run(&Simulation::new(&scenario, &request)?, &request, count, work)
}

#[test]
fn under_stress_messages_keep_their_order_and_barriers_never_mix() {
    const WORKERS: usize = 7;
    const ROUNDS: u64 = 300;
    for clock in KINDS {
        let mailboxes = Mailboxes::<Vec<(usize, u64)>>::new(0..WORKERS);
        let sums = Barrier::new(0..WORKERS);
        let gathering = Barrier::new(0..WORKERS);
        let work = async |core: &mut Core<'_>| {
            core.start().await?;
            let own = core.number();
            let mut expected = [0; WORKERS];
            for round in 0..ROUNDS {
                for other in 0..WORKERS {
                    mailboxes.send(core, other, &mut vec![(own, round)]);
                }
                let members = 1 + round as usize % WORKERS;
                if own < members {
                    let sum = sums.reduce_among(core, members, round, |a, b| a + b).await?;
                    assert_eq!(sum, round * members as u64);
                }
                let mut all = gathering.gather(core, (round, own)).await?;
                all.sort_unstable();
                assert_eq!(all, (0..WORKERS).map(|worker| (round, worker)).collect::<Vec<_>>());
                let mut news = Vec::new();
                mailboxes.take_all_sent(core, &mut news).await?;
                for (from, number) in news {
                    assert_eq!(number, expected[from]);
                    expected[from] += 1;
                }
                assert!(expected.iter().all(|&count| count > round));
            }
            Ok(expected)
        };
        let results = run(WORKERS, clock, work).unwrap().results;
        assert_eq!(results, [[ROUNDS; WORKERS]; WORKERS]);
    }
}

#[test]
fn racing_workers_take_each_number_once_and_lose_no_change() {
    for clock in KINDS {
        let counter = Counter::default();
        let taken = Lock::new(Vec::new());
        let work = async |core: &mut Core<'_>| {
            core.start().await?;
            while let number @ ..5000 = counter.take_next(core).await? {
                taken.with(core, |taken, _| taken.push(number)).await?;
            }
            Ok(())
        };
        run(5, clock, work).unwrap();
        let mut taken = taken.into_inner();
        taken.sort_unstable();
        assert_eq!(taken, (0..5000).collect::<Vec<_>>());
    }
}

#[test]
fn a_worker_that_fails_or_panics_ends_the_others_with_its_cause() {
    let faults = [(0, "no luck"), (2, "no luck"), (3, "worker 3 panicked: on purpose")];
    for clock in KINDS {
        for (faulty, cause) in faults {
            let mailboxes = Mailboxes::<Vec<u8>>::new(0..5);
            let barrier = Barrier::new(0..5);
            let work = async |core: &mut Core<'_>| match core.number() {
                3 if faulty == 3 => panic!("on purpose"),
                own if own == faulty => Err(Error::failure("no luck")),
                1 => mailboxes.wait(core, &mut Vec::new()).await,
                4 => core.start().await,
                _ => barrier.wait(core).await,
            };
            let error = run(5, clock, work).err().unwrap().to_string();
            assert!(error.ends_with(cause), "{error}");
        }
    }
}

/// Worker 0 processes for 1000 ns, and sends 1000 bytes, which takes 100 ns and 100 ns more for the
/// bytes. Worker 1 waits for that, and then processes for 500 ns. The third worker is not started.
#[test]
fn counted_clocks_book_processing_waiting_and_messaging_as_worked_out_by_hand() {
    let mailboxes = Mailboxes::<Vec<u8>>::new(0..2);
    let work = async |core: &mut Core<'_>| {
        core.start().await?;
        if core.number() == 0 {
            core.process(|worker| worker.count_items(40));
            mailboxes.send(core, 1, &mut vec![0; 1000]);
        } else {
            mailboxes.wait(core, &mut Vec::new()).await?;
            core.process(|worker| worker.count_items(20));
        }
        Ok(())
    };
    let outcome = run(2, Some(Clock::Counted), work).unwrap().report.outcome(3);
    let waiting = 500 + 1200 + 1700;
    for (name, nanos) in [("wall_s", 1700), ("p_s", 1500), ("m_s", 200), ("s_s", waiting)] {
        assert_eq!(measure(&outcome, name), Measure::from(Duration::from_nanos(nanos)), "{name}");
    }
}

/// Each of eight workers takes the lock from another for 100 ns, and holds it for 250 ns.
#[test]
fn a_lock_makes_virtual_cores_wait_for_each_other() {
    let lock = Lock::new(());
    let work = async |core: &mut Core<'_>| {
        core.start().await?;
        lock.with(core, |(), core| core.worker.count_items(10)).await
    };
    let wall = run(9, Some(Clock::Counted), work).unwrap().report.timing.wall;
    assert_eq!(wall, Duration::from_nanos(250 + 8 * 350));
}
