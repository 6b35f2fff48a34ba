// One block RAM, divided into a first-in, first-out ring for each port.
module rings #(
    parameter PORTS = 2,
    parameter PORT_BITS = 1,
    parameter DEPTH_BITS = 4,
    parameter WORD_BITS = 8
) (
    input wire clock,
    input wire reset,

    input wire push,
    input wire [PORT_BITS-1:0] push_port,
    input wire [WORD_BITS-1:0] push_word,
    // A word did not fit. This stays up.
    output reg overflowed,

    // `first` and `has_first` are of the cycle before.
    input wire [PORT_BITS-1:0] port,
    input wire pop,
    output reg has_first,
    output reg [WORD_BITS-1:0] first
);
  // Where a word is read in the cycle that writes it, `has_first` is down.
  (* no_rw_check *) reg [WORD_BITS-1:0] words[0:((PORTS > 1 ? PORTS : 2) << DEPTH_BITS)-1];
  // Their top bits tell a full ring from an empty one.
  reg [DEPTH_BITS:0] heads[0:PORTS-1];
  reg [DEPTH_BITS:0] tails[0:PORTS-1];
  wire [DEPTH_BITS:0] head = heads[port];
  wire [DEPTH_BITS:0] tail = tails[push_port];

  always @(posedge clock) begin
    if (push) words[{push_port, tail[DEPTH_BITS-1:0]}] <= push_word;
    first <= words[{port, head[DEPTH_BITS-1:0]}];
  end

  integer n;
  initial
    for (n = 0; n < PORTS; n = n + 1) begin
      heads[n] = 0;
      tails[n] = 0;
    end

  always @(posedge clock) begin
    has_first <= head != tails[port];
    if (push) tails[push_port] <= tail + 1;
    if (pop) heads[port] <= head + 1;
    if (reset) overflowed <= 0;
    else if (push && tail == (heads[push_port] ^ (1 << DEPTH_BITS))) overflowed <= 1;
  end
endmodule
