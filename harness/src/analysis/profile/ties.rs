//! Receives that share their node and time with a receive from another node. No rule but the order
//! of scheduling decides which comes first, and a parallel run does not keep that order.

#[derive(Clone, Copy)]
pub struct Tie {
    pub node: u32,
    pub time: u64,
    pub senders: [u32; 2],
}

pub struct Ties {
    pub count: u64,
    pub first: Option<Tie>,
    latest: Vec<Simultaneous>,
}

/// A node's receives at one time.
#[derive(Clone, Copy, Default)]
struct Simultaneous {
    time: u64,
    receives: u64,
    first_sender: u32,
    is_tie: bool,
}

impl Ties {
    pub fn new(nodes: usize) -> Self {
        Self { count: 0, first: None, latest: vec![Simultaneous::default(); nodes] }
    }

    pub fn receive(&mut self, node: u32, time: u64, sender: u32) {
        let group = &mut self.latest[node as usize];
        if group.receives == 0 || group.time != time {
            *group = Simultaneous { time, receives: 1, first_sender: sender, is_tie: false };
            return;
        }
        group.receives += 1;
        if group.is_tie {
            self.count += 1;
        } else if sender != group.first_sender {
            group.is_tie = true;
            self.count += group.receives;
            self.first.get_or_insert(Tie { node, time, senders: [group.first_sender, sender] });
        }
    }
}
