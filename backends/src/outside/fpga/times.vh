// An exact time is {ticks, steps}, with STEPS steps to a tick. Where every time is a whole number of
// ticks, STEPS is 1 and the steps cost nothing.

localparam EXACT_BITS = TICK_BITS + STEP_BITS;
localparam [TICK_BITS-1:0] NEVER = {TICK_BITS{1'b1}};

function automatic [EXACT_BITS-1:0] plus(input [EXACT_BITS-1:0] a, input [EXACT_BITS-1:0] b);
  reg [STEP_BITS:0] steps;
  reg carry;
  begin
    steps = {1'b0, a[STEP_BITS-1:0]} + {1'b0, b[STEP_BITS-1:0]};
    carry = steps >= STEPS;
    plus[STEP_BITS-1:0] = steps[STEP_BITS-1:0] - (carry ? STEPS[STEP_BITS-1:0] : 0);
    plus[EXACT_BITS-1:STEP_BITS] =
        a[EXACT_BITS-1:STEP_BITS] + b[EXACT_BITS-1:STEP_BITS] + {{(TICK_BITS - 1) {1'b0}}, carry};
  end
endfunction

function automatic [TICK_BITS-1:0] rounded_up(input [EXACT_BITS-1:0] exact);
  rounded_up = exact[EXACT_BITS-1:STEP_BITS] + {{(TICK_BITS - 1) {1'b0}}, |exact[STEP_BITS-1:0]};
endfunction
