//! The generated part of a design: the top level, and each router's tables.

use std::fmt::Write;

use simbench_kernel::{Graph, NodeId, Time};

use super::design::{Action, Design, Source, bits};
use super::sources::File;

const COUNTERS: [&str; 6] = ["path", "sends", "receives", "drops", "delivered", "unroutable"];

/// The ports that the modules `network` and `chip` both have.
const OUTER_PORTS: &str = "    input wire clock,
    // Up for four cycles, once, after the design has been loaded.
    input wire reset,
    output wire done,
    output wire overflowed,
    // `count` is that router's path, sends, receives, drops, delivered, unroutable or overflowed.
    input wire [15:0] router,
    input wire [2:0] counter,
    output wire [31:0] count";

pub struct Generator<'a> {
    pub design: &'a Design,
    pub graph: &'a Graph,
    /// The packets that a port can hold.
    pub memory: u64,
    pub skip_idle: bool,
}

/// A row of a table for `$readmemh`, from values and their widths, the highest first.
fn row(fields: &[(u64, u32)]) -> String {
    let bits: Vec<u8> = fields
        .iter()
        .flat_map(|&(value, width)| (0..width).rev().map(move |at| (value >> at) as u8 & 1))
        .collect();
    let digit = |bits: &[u8]| {
        char::from(b"0123456789abcdef"[bits.iter().fold(0, |all, &bit| 2 * all + usize::from(bit))])
    };
    bits.rchunks(4).rev().map(digit).chain(['\n']).collect()
}

/// The parts as one signal, the first in its lowest bits.
fn bus(parts: impl DoubleEndedIterator<Item = String>) -> String {
    format!("{{{}}}", parts.rev().collect::<Vec<_>>().join(", "))
}

fn widened(signal: &str, from: u32, to: u32) -> String {
    if from < to { format!("{{{}'d0, {signal}}}", to - from) } else { signal.into() }
}

impl Generator<'_> {
    /// A router without links still has one port, which is tied off.
    fn ports(&self, node: NodeId) -> (usize, u32) {
        let ports = self.graph.edges(node).len().max(1);
        (ports, bits(ports as u64 - 1))
    }

    pub fn tables(&self) -> Vec<File> {
        let mut files = Vec::new();
        for (node, element) in self.graph.nodes().zip(&self.design.elements) {
            // The memories have more rows than the tables, and those are zero.
            let route = |at: usize| {
                let (action, bytes) = element.routes.get(at).copied().unwrap_or_default();
                self.route_row(node, action, bytes)
            };
            let routes = (0..1 << self.design.label_bits).map(route).collect();
            files.push(File { name: format!("routes_{}.hex", node.0), text: routes });

            let train =
                |at: usize| self.train_row(element.trains.get(at).copied().unwrap_or_default());
            let trains = (0..self.trains(node)).map(train).collect();
            files.push(File { name: format!("trains_{}.hex", node.0), text: trains });
        }
        files
    }

    fn route_row(&self, node: NodeId, action: Action, bytes: u32) -> String {
        let (code, port, label, transmission, delay) = match action {
            Action::Forward { port, label, transmission, delay } => {
                (0, port, label, transmission, delay)
            }
            Action::Deliver => (1, 0, 0, Time::ZERO, Time::ZERO),
            Action::NoRoute => (2, 0, 0, Time::ZERO, Time::ZERO),
        };
        let (_, port_bits) = self.ports(node);
        let mut fields =
            vec![(code, 2), (port as u64, port_bits), (label as u64, self.design.label_bits)];
        fields.extend(self.ticks_and_steps(transmission));
        fields.extend(self.ticks_and_steps(delay));
        fields.push((bytes.into(), self.design.byte_bits));
        row(&fields)
    }

    fn train_row(&self, source: Source) -> String {
        let mut fields = Vec::from(self.ticks_and_steps(source.start));
        fields.extend(self.ticks_and_steps(source.interval));
        fields.push((source.count, self.design.count_bits));
        fields.push((source.label as u64, self.design.label_bits));
        row(&fields)
    }

    /// An exact time as two fields, each a value and its width.
    fn ticks_and_steps(&self, Time(time): Time) -> [(u64, u32); 2] {
        let Design { tick, step, tick_bits, step_bits, .. } = *self.design;
        [(time / tick.0, tick_bits), (time % tick.0 / step.0, step_bits)]
    }

    fn trains(&self, node: NodeId) -> usize {
        (self.design.elements[node.index()].trains.len() + 1).next_power_of_two().max(2)
    }

    /// The module `network`, and `chip`, which is that without its trace.
    pub fn top(&self) -> String {
        let mut text = self.heading();
        text.extend(self.graph.nodes().map(|node| self.wires(node)));
        text.extend(self.graph.nodes().map(|node| self.instance(node)));
        text += &self.scheduler_and_outputs();
        text += &self.choice_of_counter();
        text + &format!(
            "endmodule

module chip (
{OUTER_PORTS}
);
  network whole (
      .clock(clock), .reset(reset), .done(done), .overflowed(overflowed),
      .router(router), .counter(counter), .count(count), .tick(), .has_events(), .events()
  );
endmodule
"
        )
    }

    fn heading(&self) -> String {
        let routers = self.graph.node_count();
        let tick = self.design.tick;
        let top_of_events = 128 * routers - 1;
        let top_of_now = self.design.tick_bits - 1;
        format!(
            "// Generated by simbench: {routers} routers, and a tick of {tick}.
module network (
{OUTER_PORTS},
    output wire [63:0] tick,
    output wire has_events,
    // For each router, 32 bits each of the kind, port, bytes and path of its event.
    output wire [{top_of_events}:0] events
);
  wire [{top_of_now}:0] now;
"
        )
    }

    fn scheduler_and_outputs(&self) -> String {
        let Design { tick_bits, duration, .. } = *self.design;
        let routers = self.graph.node_count();
        let of_all = |name: &str| bus((0..routers).map(|router| format!("{name}_{router}")));
        format!(
            "
  scheduler #(.ROUTERS({routers}), .TICK_BITS({tick_bits}), .DURATION({tick_bits}'d{duration}), .SKIP_IDLE(1'b{skip_idle})) timekeeper (
      .clock(clock), .reset(reset), .now(now), .done(done),
      .ready({ready}),
      .next_events({next_events})
  );

  assign tick = {tick};
  assign overflowed = |{overflowed};
  assign has_events = |{event_kinds};
  assign events = {events};

",
            skip_idle = u8::from(self.skip_idle),
            ready = of_all("ready"),
            next_events = of_all("next_event"),
            tick = widened("now", tick_bits, 64),
            overflowed = of_all("overflowed"),
            event_kinds = of_all("event_kind"),
            events = of_all("event"),
        )
    }

    fn choice_of_counter(&self) -> String {
        let count_bits = self.design.count_bits;
        let mut text = format!("  reg [{}:0] selected;\n", count_bits - 1);
        _ = writeln!(text, "  assign count = {};", widened("selected", count_bits, 32));
        text += "  always @*\n    case ({router, counter})\n";
        for NodeId(n) in self.graph.nodes() {
            let mut signals = COUNTERS.map(|name| format!("{name}_{n}")).to_vec();
            signals.push(widened(&format!("overflowed_{n}"), 1, count_bits));
            for (counter, signal) in signals.iter().enumerate() {
                _ = writeln!(text, "      {{16'd{n}, 3'd{counter}}}: selected = {signal};");
            }
        }
        text + "      default: selected = 0;\n    endcase\n"
    }

    fn wires(&self, node: NodeId) -> String {
        let Design { tick_bits, label_bits, count_bits, byte_bits, .. } = *self.design;
        let n = node.0;
        let (ports, port_bits) = self.ports(node);
        let event = [
            ("event_kind", 2),
            ("event_port", port_bits),
            ("event_bytes", byte_bits),
            ("path", count_bits),
        ];
        let own = [
            ("ready", 1),
            ("overflowed", 1),
            ("next_event", tick_bits),
            ("requests", ports as u32),
            ("grants", ports as u32),
        ];
        let counters = COUNTERS[1..].iter().map(|&name| (name, count_bits));
        let all = own
            .into_iter()
            .chain([("packet", tick_bits + label_bits + count_bits)])
            .chain(event)
            .chain(counters);
        let declared: String =
            all.map(|(name, width)| format!("  wire [{}:0] {name}_{n};\n", width - 1)).collect();
        let words =
            bus(event.iter().map(|(name, width)| widened(&format!("{name}_{n}"), *width, 32)));
        format!("{declared}  wire [127:0] event_{n} = {words};\n")
    }

    fn instance(&self, node: NodeId) -> String {
        let Design { tick_bits, step_bits, label_bits, count_bits, byte_bits, buffer, .. } =
            *self.design;
        let n = node.0;
        let (ports, port_bits) = self.ports(node);
        let edges = self.graph.edges(node);
        let from_peers = |signal: &dyn Fn(u32, u32) -> String| match edges {
            [] => "0".into(),
            _ => bus(edges.iter().map(|edge| signal(edge.peer.0, edge.peer_port.0))),
        };
        let depth_bits =
            bits(self.memory.min(self.design.elements[node.index()].busiest).max(2) - 1);
        let outputs =
            ["ready", "next_event", "overflowed", "event_kind", "event_port", "event_bytes"];
        let outputs: Vec<_> =
            outputs.iter().chain(&COUNTERS).map(|name| format!(".{name}({name}_{n})")).collect();
        format!(
            "
  router #(
      .PORTS({ports}), .PORT_BITS({port_bits}), .TICK_BITS({tick_bits}), .STEP_BITS({step_bits}), .STEPS({bits_of_steps}'d{steps}),
      .LABEL_BITS({label_bits}), .COUNT_BITS({count_bits}), .BYTE_BITS({byte_bits}), .DEPTH_BITS({depth_bits}),
      .HAS_BUFFER(1'b{has_buffer}), .BUFFER({byte_bits}'d{buffer}), .TRAINS({trains}),
      .TRAIN_FILE(\"trains_{n}.hex\"), .ROUTE_FILE(\"routes_{n}.hex\")
  ) router_{n} (
      .clock(clock), .reset(reset), .now(now), .done(done),
      .requests_in({requests}), .packets_in({packets}), .grants_in({grants}),
      .requests_out(requests_{n}), .packet_out(packet_{n}), .grants_out(grants_{n}),
      {outputs}
  );
",
            bits_of_steps = step_bits + 1,
            steps = self.design.tick.0 / self.design.step.0,
            has_buffer = u8::from(buffer.is_some()),
            buffer = buffer.unwrap_or(0),
            trains = self.trains(node),
            requests = from_peers(&|peer, port| format!("requests_{peer}[{port}]")),
            packets = from_peers(&|peer, _| format!("packet_{peer}")),
            grants = from_peers(&|peer, port| format!("grants_{peer}[{port}]")),
            outputs = outputs.chunks(4).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n      "),
        )
    }
}
