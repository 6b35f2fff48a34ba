// One element: a router with its packet memory, its routing table and its traffic source.
//
// In a tick with work to do, it takes the packets that have arrived, port by port, and then those of
// its source. That is simbench's order of simultaneous events.
//
// A packet is {arrival tick, label, path}. Its label is its row in the next router's table, which
// gives what to do with it. So each flow keeps a path of its own, and a size costs no multiplier.
module router #(
    parameter PORTS = 2,
    parameter PORT_BITS = 1,
    parameter TICK_BITS = 8,
    parameter STEP_BITS = 1,
    parameter [STEP_BITS:0] STEPS = 1,
    parameter LABEL_BITS = 2,
    parameter COUNT_BITS = 8,
    parameter BYTE_BITS = 12,
    parameter DEPTH_BITS = 4,
    parameter [0:0] HAS_BUFFER = 1,
    parameter [BYTE_BITS-1:0] BUFFER = 2000,
    parameter TRAINS = 2,
    parameter TRAIN_FILE = "trains.hex",
    parameter ROUTE_FILE = "routes.hex",
    localparam PACKET_BITS = TICK_BITS + LABEL_BITS + COUNT_BITS
) (
    input wire clock,
    input wire reset,

    input wire [TICK_BITS-1:0] now,
    input wire done,
    output wire ready,
    output wire [TICK_BITS-1:0] next_event,
    output wire overflowed,

    // From the neighbours, by port.
    input wire [PORTS-1:0] requests_in,
    input wire [PORTS*PACKET_BITS-1:0] packets_in,
    output wire [PORTS-1:0] grants_out,
    // To them.
    output reg [PORTS-1:0] requests_out,
    output wire [PACKET_BITS-1:0] packet_out,
    input wire [PORTS-1:0] grants_in,

    // A packet event of the cycle before: 1 is a send, 2 a receive and 3 a drop. `path` is after it.
    output reg [1:0] event_kind,
    output reg [PORT_BITS-1:0] event_port,
    output wire [BYTE_BITS-1:0] event_bytes,
    output reg [COUNT_BITS-1:0] path,
    output reg [COUNT_BITS-1:0] sends,
    output reg [COUNT_BITS-1:0] receives,
    output reg [COUNT_BITS-1:0] drops,
    output reg [COUNT_BITS-1:0] delivered,
    output reg [COUNT_BITS-1:0] unroutable
);
  `include "times.vh"

  localparam [3:0] IDLE = 0, READ = 1, RECEIVE = 2, SOURCE = 3, LOOK_UP = 4, ROUTE = 5, DRAIN = 6;
  localparam [3:0] ADMIT = 7, SEND = 8, PUSH = 9, RESUME = 10;
  localparam [1:0] DELIVER = 1, NO_ROUTE = 2;
  localparam integer LAST_PORT = PORTS - 1;
  reg [3:0] state;

  // Waiting packets.
  wire [PORT_BITS-1:0] pushing_port;
  wire [PACKET_BITS-1:0] pushed;
  wire [TICK_BITS-1:0] pushed_arrival = pushed[PACKET_BITS-1-:TICK_BITS];
  arbiter #(PORTS, PORT_BITS, PACKET_BITS) gate (
      .requests(requests_in), .packets(packets_in), .grants(grants_out),
      .port(pushing_port), .packet(pushed)
  );

  reg [PORT_BITS-1:0] port;
  wire has_packet, packets_overflowed;
  wire [TICK_BITS-1:0] arrival;
  wire [LABEL_BITS-1:0] arriving_label;
  wire [COUNT_BITS-1:0] carried;
  wire has_arrived = has_packet && arrival <= now;
  rings #(PORTS, PORT_BITS, DEPTH_BITS, PACKET_BITS) memory (
      .clock(clock), .reset(reset), .overflowed(packets_overflowed),
      .push(|requests_in), .push_port(pushing_port), .push_word(pushed),
      .port(port), .pop(state == RECEIVE && has_arrived),
      .has_first(has_packet), .first({arrival, arriving_label, carried})
  );

  // Its own packets.
  reg is_sourcing;
  wire [TICK_BITS-1:0] source_due;
  wire [LABEL_BITS-1:0] source_label;
  source #(TICK_BITS, STEP_BITS, STEPS, LABEL_BITS, COUNT_BITS, TRAINS, TRAIN_FILE) traffic (
      .clock(clock), .reset(reset), .take(state == SOURCE && source_due <= now),
      .due(source_due), .label(source_label)
  );

  // The routing table.
  reg [2+PORT_BITS+LABEL_BITS+2*EXACT_BITS+BYTE_BITS-1:0] routes[0:(1<<LABEL_BITS)-1];
  initial $readmemh(ROUTE_FILE, routes);
  reg [LABEL_BITS-1:0] label, next_label;
  reg [1:0] action;
  reg [PORT_BITS-1:0] out;
  reg [EXACT_BITS-1:0] transmission, delay;
  reg [BYTE_BITS-1:0] bytes;
  always @(posedge clock) {action, out, next_label, transmission, delay, bytes} <= routes[label];
  assign event_bytes = bytes;

  // The transmitters. `moment` is in turn when a packet starts, when it ends and when it arrives, so
  // that one adder serves for both steps.
  reg [EXACT_BITS-1:0] busy_until[0:PORTS-1];
  reg [EXACT_BITS-1:0] moment;
  wire [EXACT_BITS-1:0] later = plus(moment, state == ADMIT ? transmission : delay);
  wire must_wait = rounded_up(moment) > now;
  assign packet_out = {rounded_up(moment), next_label, path};

  // The drop-tail queues: when each waiting packet starts, and its size.
  reg [BYTE_BITS-1:0] queued[0:PORTS-1];
  wire has_waiting, queues_overflowed;
  wire [TICK_BITS-1:0] waiting_start;
  wire [BYTE_BITS-1:0] waiting_bytes;
  wire has_started = has_waiting && waiting_start <= now;
  wire is_dropped = HAS_BUFFER && must_wait && queued[out] + bytes > BUFFER;
  wire joins_queue = HAS_BUFFER && state == ADMIT && !has_started && must_wait && !is_dropped;
  generate
    if (HAS_BUFFER) begin : drop_tail
      rings #(PORTS, PORT_BITS, DEPTH_BITS, TICK_BITS + BYTE_BITS) queues (
          .clock(clock), .reset(reset), .overflowed(queues_overflowed),
          .push(joins_queue), .push_port(out), .push_word({rounded_up(moment), bytes}),
          .port(out), .pop(state == ADMIT && has_started),
          .has_first(has_waiting), .first({waiting_start, waiting_bytes})
      );
    end else begin : unlimited
      assign {queues_overflowed, has_waiting, waiting_start, waiting_bytes} = 0;
    end
  endgenerate
  assign overflowed = packets_overflowed || queues_overflowed;

  integer n;
  initial
    for (n = 0; n < PORTS; n = n + 1) begin
      busy_until[n] = 0;
      queued[n] = 0;
    end

  // The next event is the earliest that the last pass left, or that has been pushed since it began.
  reg [TICK_BITS-1:0] earliest_left, earliest_pushed;
  assign next_event = earliest_left < earliest_pushed ? earliest_left : earliest_pushed;
  assign ready = state == IDLE && earliest_left > now && earliest_pushed > now;
  wire begins = state == IDLE && !ready && !done;

  always @(posedge clock) begin
    if (|requests_in && (begins || pushed_arrival < earliest_pushed)) earliest_pushed <= pushed_arrival;
    else if (begins) earliest_pushed <= NEVER;
  end

  always @(posedge clock) begin
    event_kind <= 0;
    case (state)
      IDLE:
      if (begins) begin
        {port, is_sourcing, earliest_left} <= {{PORT_BITS{1'b0}}, 1'b0, NEVER};
        state <= READ;
      end
      READ: state <= RECEIVE;
      RECEIVE:
      if (has_arrived) begin
        path <= (carried > path ? carried : path) + 1;
        {label, receives} <= {arriving_label, receives + 1'b1};
        state <= LOOK_UP;
      end else begin
        if (has_packet && arrival < earliest_left) earliest_left <= arrival;
        is_sourcing <= port == LAST_PORT[PORT_BITS-1:0];
        if (port == LAST_PORT[PORT_BITS-1:0]) state <= SOURCE;
        else {port, state} <= {port + 1'b1, READ};
      end
      SOURCE:
      if (source_due <= now) {label, state} <= {source_label, LOOK_UP};
      else begin
        if (source_due < earliest_left) earliest_left <= source_due;
        state <= IDLE;
      end
      LOOK_UP: begin
        if (!is_sourcing) {event_kind, event_port} <= {2'd2, port};
        state <= ROUTE;
      end
      ROUTE:
      if (action == DELIVER) {delivered, state} <= {delivered + 1'b1, RESUME};
      else if (action == NO_ROUTE) {unroutable, state} <= {unroutable + 1'b1, RESUME};
      else begin
        moment <= busy_until[out][EXACT_BITS-1:STEP_BITS] < now ? {now, {STEP_BITS{1'b0}}} : busy_until[out];
        state  <= ADMIT;
      end
      DRAIN: state <= ADMIT;
      ADMIT:
      if (has_started) begin
        queued[out] <= queued[out] - waiting_bytes;
        state <= DRAIN;
      end else if (is_dropped) {drops, event_kind, event_port, state} <= {drops + 1'b1, 2'd3, out, RESUME};
      else begin
        if (joins_queue) queued[out] <= queued[out] + bytes;
        {moment, state} <= {later, SEND};
      end
      SEND: begin
        busy_until[out] <= moment;
        moment <= later;
        {path, sends, event_kind, event_port} <= {path + 1'b1, sends + 1'b1, 2'd1, out};
        requests_out <= 1 << out;
        state <= PUSH;
      end
      PUSH: if (|grants_in) {requests_out, state} <= {{PORTS{1'b0}}, RESUME};
      default: state <= is_sourcing ? SOURCE : RECEIVE;
    endcase
    if (reset) begin
      {state, earliest_left, requests_out} <= {IDLE, {TICK_BITS{1'b0}}, {PORTS{1'b0}}};
      {path, sends, receives, drops, delivered, unroutable} <= 0;
    end
  end
endmodule
