//! htsim's `.topo`: a fat-tree of two or three tiers, given by each tier's radix.
//!
//! Hosts are numbered first, then the switches tier by tier. Links go from the bottom up.

use std::collections::{BTreeMap, BTreeSet};

use simbench_kernel::{Bandwidth, NodeId, Notes, Result, TextFile, Time, Wire};

use super::directions::Directions;
use super::line::{Line, lines};
use super::link_list::LinkList;
use super::values::{BANDWIDTH, DELAY, ReadOptions};

const MOST_LINKS: u64 = 20_000_000;

pub fn looks_like(file: &TextFile) -> bool {
    let has = |key: &str| {
        lines(file)
            .take(6)
            .any(|line| line.words().next().is_some_and(|word| word.eq_ignore_ascii_case(key)))
    };
    has("nodes") && has("tiers")
}

/// Each value with its tier, if it is under one, and its key in lower case.
struct Values<'a> {
    top: Line<'a>,
    unread: BTreeMap<(Option<u32>, String), (Line<'a>, &'a str)>,
}

impl<'a> Values<'a> {
    fn read(file: &'a TextFile) -> Result<Self> {
        let top = Line::header(file, &mut lines(file))?;
        let mut unread = BTreeMap::new();
        let mut tier = None;
        for line in lines(file) {
            let without_comment = Line::new(file, line.text.split('#').next().unwrap_or_default());
            let [key, value] = without_comment.exactly("a key and its value")?;
            if key.eq_ignore_ascii_case("tier") {
                tier = Some(line.count(value)?);
            } else if unread.insert((tier, key.to_lowercase()), (line, value)).is_some() {
                return Err(line.error(format!("`{key}` is given twice")));
            }
        }
        Ok(Self { top, unread })
    }

    fn take(&mut self, tier: Option<u32>, key: &str) -> Result<(Line<'a>, &'a str)> {
        let whose = tier.map_or("this htsim file".into(), |tier| format!("tier {tier}"));
        self.unread
            .remove(&(tier, key.to_lowercase()))
            .ok_or_else(|| self.top.error(format!("{whose} has no `{key}`")))
    }

    fn count(&mut self, tier: Option<u32>, key: &str) -> Result<u64> {
        let (line, word) = self.take(tier, key)?;
        match line.count(word)? {
            0 => Err(line.error("this must be above 0")),
            count => Ok(count.into()),
        }
    }

    /// The tier's links downwards: how many run side by side, and a pattern for each.
    fn downlinks(&mut self, tier: u32) -> Result<(u64, Wire)> {
        let has_bundle = self.unread.contains_key(&(Some(tier), "bundle".into()));
        let bundle = if has_bundle { self.count(Some(tier), "Bundle")? } else { 1 };
        let mut wire = Wire::new(0, 0);
        let (line, rate) = self.take(Some(tier), "Downlink_speed_Gbps")?;
        wire.bandwidth = Bandwidth::new(line.quantity(&BANDWIDTH, rate, "Gbps")?);
        let (line, delay) = self.take(Some(tier), "Downlink_Latency_ns")?;
        wire.delay = Some(Time(line.quantity(&DELAY, delay, "ns")?));
        Ok((bundle, wire))
    }
}

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    let mut values = Values::read(file)?;
    let top = values.top;
    let hosts = values.count(None, "Nodes")?;
    let tiers = values.count(None, "Tiers")?;
    let pod_size = values.count(None, "Podsize")?;
    if !(2..=3).contains(&tiers) {
        return Err(top.error("an htsim fat-tree has 2 or 3 tiers"));
    }
    let unfit =
        |what: &str| top.error(format!("the radixes and bundles do not fit together: {what}"));
    let divide = |all: u64, each: u64, what: &str| {
        all.checked_div(each)
            .filter(|&count| count > 0 && count * each == all)
            .ok_or_else(|| unfit(what))
    };
    let pods = if tiers == 2 { 1 } else { divide(hosts, pod_size, "the pods are not whole")? };
    let mut wires = Vec::new();
    // The first node of the level below, how many it has, and how many links lead up from each.
    let mut first = 0;
    let mut below = hosts;
    let mut radix_up = None;
    for tier in 0..tiers as u32 {
        let (bundle, pattern) = values.downlinks(tier)?;
        let radix_down = values.count(Some(tier), "Radix_Down")?;
        let uplinks = radix_up.unwrap_or(bundle);
        if below * uplinks + wires.len() as u64 > MOST_LINKS {
            return Err(top.error(format!("the limit for htsim files is {MOST_LINKS} links")));
        }
        let switches = divide(
            below * uplinks,
            radix_down,
            &format!("the switches of tier {tier} are not whole"),
        )?;
        let peers = divide(uplinks, bundle, "the bundles are not whole")?;
        let in_a_pod = divide(below, pods, "the pods differ")?;
        if (tier == 1 && peers * pods != switches) || (tier == 2 && peers * in_a_pod != switches) {
            return Err(unfit(&format!("tier {tier} cannot reach all that is below it")));
        }
        for lower in 0..below {
            for link in 0..uplinks {
                let upper = match tier {
                    0 => lower * switches / below,
                    1 => lower / in_a_pod * peers + link / bundle,
                    _ => lower % in_a_pod + in_a_pod * (link / bundle),
                };
                let mut wire = pattern;
                wire.ends = [first + lower, first + below + upper].map(|node| NodeId(node as u32));
                wires.push(wire);
            }
        }
        first += below;
        below = switches;
        if u64::from(tier) + 1 < tiers {
            radix_up = Some(values.count(Some(tier), "Radix_Up")?);
        }
    }
    let mut list = LinkList::numbered(0..(first + below) as u32);
    list.wires = wires;
    list.hosts_only_end_routes = true;
    list.switches = (hosts as u32..(first + below) as u32).map(NodeId).collect();
    let keys: BTreeSet<&str> =
        values.unread.values().filter_map(|(line, _)| line.words().next()).collect();
    if !keys.is_empty() {
        list.pass_over(Vec::from_iter(keys).join(", "));
    }
    list.tidy(file, Directions::None, options, notes)
}
