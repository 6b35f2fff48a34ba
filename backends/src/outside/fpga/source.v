// A router's traffic source. It plays a table of trains, one after another: each is a number of
// packets with one label, at equal intervals. A train of no packets ends the table.
module source #(
    parameter TICK_BITS = 8,
    parameter STEP_BITS = 1,
    parameter [STEP_BITS:0] STEPS = 1,
    parameter LABEL_BITS = 2,
    parameter COUNT_BITS = 8,
    parameter TRAINS = 2,
    parameter TRAIN_FILE = "trains.hex"
) (
    input wire clock,
    input wire reset,
    // The packet has been taken. The outputs are of the next one two cycles later.
    input wire take,
    output reg [TICK_BITS-1:0] due,
    output wire [LABEL_BITS-1:0] label
);
  `include "times.vh"

  reg [2*EXACT_BITS+COUNT_BITS+LABEL_BITS-1:0] trains[0:TRAINS-1];
  initial $readmemh(TRAIN_FILE, trains);

  reg [$clog2(TRAINS)-1:0] index;
  reg [COUNT_BITS-1:0] taken;
  reg [EXACT_BITS-1:0] following;
  reg [EXACT_BITS-1:0] start, interval;
  reg [COUNT_BITS-1:0] count;
  reg [LABEL_BITS-1:0] own_label;
  wire [EXACT_BITS-1:0] exact = taken == 0 ? start : following;
  assign label = own_label;

  always @(posedge clock) begin
    {start, interval, count, own_label} <= trains[index];
    due <= count == 0 ? NEVER : rounded_up(exact);
    if (reset) {index, taken} <= 0;
    else if (take && taken + 1 == count) {index, taken} <= {index + 1'b1, {COUNT_BITS{1'b0}}};
    else if (take) {following, taken} <= {plus(exact, interval), taken + 1'b1};
  end
endmodule
