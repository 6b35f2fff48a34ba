//! The graded suite. Each grade's trials need its rule and the earlier ones, and no later one.
//!
//! A fault shows in the counts too, for an engine with no digest: the run is cut off just before
//! or after an arrival, or the order of events decides the critical path.

use simbench_kernel::Stream;

use super::trial::{Change, Link, Packet, Trial};

pub struct Grade {
    pub name: &'static str,
    pub rule: &'static str,
    pub trials: Vec<Trial>,
}

const US: u64 = 1_000_000;
/// A byte takes a nanosecond.
const RATE: u64 = 8_000_000_000;

/// Links of 10 µs. Each packet is `[microsecond, from, to, bytes]`.
fn trial(links: &[[u64; 2]], packets: &[[u64; 4]]) -> Trial {
    Trial {
        links: links.iter().map(|&ends| Link { ends, bps: RATE, delay: 10 * US }).collect(),
        packets: packets
            .iter()
            .map(|&[time, from, to, bytes]| Packet { time: time * US, from, to, bytes })
            .collect(),
        duration: 1000 * US,
        ..Trial::default()
    }
}

/// The whole run, and the run up to just after and just before its last arrival.
fn around(trial: Trial, arrival: u64) -> Vec<Trial> {
    [trial.duration, arrival + 1, arrival - 1]
        .map(|duration| Trial { duration, ..trial.clone() })
        .into()
}

fn links() -> Vec<Grade> {
    let queued = trial(&[[0, 1]], &[[1, 0, 1, 5000], [2, 0, 1, 3000], [4, 0, 1, 2000]]);
    let opposed = trial(&[[0, 1]], &[[1, 0, 1, 5000], [3, 1, 0, 4000]]);
    // At 3 Gbps these take 2,666,666⅔ and 1,333,333⅓ ps.
    let rounded = |bytes: u64, each: u64| {
        let packets = (0..12).map(|at| Packet { time: US + at, from: 0, to: 1, bytes }).collect();
        let links = vec![Link { ends: [0, 1], bps: 3_000_000_000, delay: 10 * US }];
        around(Trial { links, packets, ..trial(&[], &[]) }, 11 * US + 12 * each)
    };
    let line = [[0, 1], [1, 2], [2, 3]];
    let full =
        |buffer, packets: &[[u64; 4]]| Trial { buffer: Some(buffer), ..trial(&line, packets) };
    vec![
        Grade {
            name: "one link",
            rule: "a packet arrives after its transmission time and the link's delay",
            trials: around(trial(&[[0, 1]], &[[1, 0, 1, 1000]]), 12 * US),
        },
        Grade {
            name: "FIFO and duplex",
            rule: "each direction of a link sends one packet at a time, in order",
            trials: [around(queued, 21 * US), around(opposed, 17 * US)].concat(),
        },
        Grade {
            name: "rounding",
            rule: "each packet's transmission time is rounded up to a whole picosecond",
            trials: [rounded(1000, 2_666_667), rounded(500, 1_333_334)].concat(),
        },
        Grade {
            name: "critical path",
            rule: "a send adds 1 to the path, and a receive sets it to max(path, carried) + 1",
            trials: vec![
                trial(&line, &[[1, 0, 3, 1000]]),
                trial(
                    &line,
                    &[
                        [1, 1, 2, 100],
                        [2, 1, 2, 100],
                        [3, 1, 2, 100],
                        [4, 0, 1, 100],
                        [90, 1, 3, 100],
                    ],
                ),
            ],
        },
        Grade {
            name: "full queues",
            rule: "drop-tail: a packet that must wait is dropped if it and those that have not started exceed `buffer`",
            trials: vec![
                full(
                    9000,
                    &[
                        [1, 0, 1, 9000],
                        [2, 0, 1, 4000],
                        [3, 0, 1, 5000],
                        [4, 0, 1, 10],
                        [40, 0, 1, 10],
                    ],
                ),
                full(1000, &[[1, 0, 1, 5000], [2, 0, 1, 1001], [3, 0, 1, 1000]]),
                full(3000, &[[1, 0, 1, 3000], [2, 0, 1, 3000], [4, 0, 1, 3000]]),
            ],
        },
    ]
}

fn ties() -> Vec<Grade> {
    // Node 3 brings a long path to node 2, whose packet meets that of node 1 at node 0.
    let meeting = |links: [[u64; 2]; 2], [first, second]: [u64; 2]| {
        let packets = [
            [1, 3, 2, 100],
            [2, 3, 2, 100],
            [50 - first, 2, 0, 1000 * first],
            [50 - second, 1, 0, 1000 * second],
        ];
        trial(&[links[0], links[1], [2, 3]], &packets)
    };
    let sides = [[[0, 1], [0, 2]], [[0, 2], [0, 1]]];
    let line = [[0, 1], [1, 2], [2, 3], [3, 4]];
    vec![
        Grade {
            name: "tie of arrivals",
            rule: "simultaneous arrivals at a node go by ascending link number",
            trials: sides
                .iter()
                .flat_map(|&links| [[1, 2], [2, 1]].map(|sizes| meeting(links, sizes)))
                .collect(),
        },
        Grade {
            name: "tie of arrival and timer",
            rule: "a node takes its arrivals before it sends a packet of its own at the same time",
            trials: vec![trial(&line, &[[1, 0, 2, 1000], [23, 2, 4, 1000]])],
        },
        Grade {
            name: "tie of timers",
            rule: "a node's own simultaneous packets go in the order in which their timers were set",
            trials: vec![
                trial(&line, &[[1, 1, 4, 2000], [1, 1, 0, 1000]]),
                trial(&line, &[[1, 1, 4, 1000], [5, 1, 0, 2000], [5, 1, 4, 3000]]),
            ],
        },
    ]
}

fn edges() -> Vec<Grade> {
    let ending = |packets: &[[u64; 4]]| Trial { duration: 12 * US, ..trial(&[[0, 1]], packets) };
    let mut instant = trial(&[[0, 1], [1, 2], [2, 3]], &[[0, 0, 3, 1000], [1, 3, 0, 300]]);
    for link in &mut instant.links {
        link.delay = 0;
    }
    let packets: Vec<_> = (0..12).map(|at| [5 * at, 0, 2, 1000]).collect();
    let changes = vec![
        Change { time: 8 * US, link: 0, what: "1us" },
        Change { time: 20 * US, link: 1, what: "down" },
        Change { time: 32 * US, link: 1, what: "up" },
    ];
    vec![
        Grade {
            name: "end of the run",
            rule: "only events before `duration` run",
            trials: vec![ending(&[[1, 0, 1, 1000]]), ending(&[[0, 0, 1, 1000], [12, 1, 0, 1000]])],
        },
        Grade {
            name: "no route",
            rule: "a packet with no route counts as `unroutable`, is no event, and the run goes on",
            trials: vec![trial(
                &[[0, 1], [2, 3]],
                &[[1, 0, 3, 100], [2, 0, 1, 100], [3, 2, 3, 100]],
            )],
        },
        Grade {
            name: "no delay",
            rule: "a link without delay still takes the transmission time",
            trials: around(instant, 3 * US),
        },
        Grade {
            name: "changes",
            rule: "a packet takes the delay at its hand-over and overtakes none, and a link that is down drops",
            trials: vec![Trial { changes, ..trial(&[[0, 1], [1, 2]], &packets) }],
        },
    ]
}

/// The link is as long as the run, so that no engine has many windows to get through.
fn long_times() -> Grade {
    const LAST_EXACT_DOUBLE: u64 = 1 << 53;
    let mut far = trial(&[[0, 1]], &[[1, 0, 1, 1000]]);
    far.links[0].delay = LAST_EXACT_DOUBLE + 1;
    let arrival = LAST_EXACT_DOUBLE + 1 + 2 * US;
    let mut trials: Vec<Trial> =
        [arrival + 1, arrival].map(|duration| Trial { duration, ..far.clone() }).into();

    // These two arrive 1 ps apart. As doubles they would be a tie, which the later one wins.
    let mut close = trial(&[[0, 2], [1, 2]], &[[1, 0, 2, 1000], [1, 1, 2, 1000]]);
    close.links[0].delay = LAST_EXACT_DOUBLE + 1;
    close.links[1].delay = LAST_EXACT_DOUBLE;
    close.duration = arrival + 1;
    trials.push(close);
    Grade {
        name: "long times",
        rule: "time is exact above 2^53 ps; an engine whose clock is a double may decline this with exit status 77",
        trials,
    }
}

/// Few different times and sizes make ties common.
fn random_network(number: u64) -> Trial {
    let mut random = Stream::new(1, "conform", number);
    let nodes = 4 + 3 * number;
    let mut links = Vec::new();
    for at in 1..2 * nodes {
        let a = if at < nodes { at } else { 1 + random.below(nodes - 1) };
        let b = random.below(a);
        let bps = [RATE, RATE / 4, 3_000_000_000][random.below(3) as usize];
        if !links.iter().any(|link: &Link| link.ends == [a, b]) {
            links.push(Link { ends: [a, b], bps, delay: (1 + random.below(4)) * US });
        }
    }
    let mut packets = Vec::new();
    for _ in 0..25 * nodes {
        let from = random.below(nodes);
        let time = random.below(60) * US;
        let to = (from + 1 + random.below(nodes - 1)) % nodes;
        let bytes = 500 * (1 + random.below(4));
        packets.push(Packet { time, from, to, bytes });
    }
    packets.sort_by_key(|packet| packet.time);
    Trial {
        links,
        packets,
        buffer: (number % 2 == 1).then_some(3000),
        duration: 70 * US,
        ..Trial::default()
    }
}

pub fn suite() -> Vec<Grade> {
    let drawn = |params: &'static [(&'static str, &'static str)]| Trial {
        drawn: Some(params),
        packets: Vec::new(),
        duration: 400 * US,
        ..random_network(1)
    };
    let random = [
        Grade {
            name: "random networks",
            rule: "all the rules hold together, on networks with many ties and full queues",
            trials: (0..8).map(random_network).collect(),
        },
        Grade {
            name: "neighbour traffic",
            rule: "each node draws its gaps from its own stream, one packet ahead",
            trials: vec![
                drawn(&[("u", "60%"), ("gaps", "constant")]),
                drawn(&[("u", "60%"), ("gaps", "exponential")]),
            ],
        },
        Grade {
            name: "PHOLD",
            rule: "a token's stays and ports come from its node's stream, and arrivals go before the ends of stays",
            trials: vec![
                drawn(&[("workload", "phold"), ("population", "3")]),
                // Stays of a few picoseconds tie with each other.
                Trial {
                    duration: 2000,
                    ..drawn(&[("workload", "phold"), ("hold", "3ps"), ("remote", "1%")])
                },
                drawn(&[
                    ("workload", "phold"),
                    ("population", "2"),
                    ("remote", "90%"),
                    ("hot_spots", "2"),
                ]),
            ],
        },
        long_times(),
    ];
    [links(), ties(), edges(), random.into()].into_iter().flatten().collect()
}
