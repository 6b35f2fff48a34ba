// The global scheduler. When every router is ready, it raises `proceed`, and time moves on: by one
// tick, or with SKIP_IDLE to the earliest next event of any router.
module scheduler #(
    parameter ROUTERS = 3,
    parameter TICK_BITS = 8,
    parameter [TICK_BITS-1:0] DURATION = 100,
    parameter [0:0] SKIP_IDLE = 1
) (
    input wire clock,
    input wire reset,
    input wire [ROUTERS-1:0] ready,
    input wire [ROUTERS*TICK_BITS-1:0] next_events,
    output reg [TICK_BITS-1:0] now,
    output wire done
);
  reg proceed;
  reg [TICK_BITS-1:0] target;

  // A tournament, in which entry n is the earlier of entries 2n and 2n + 1.
  reg [2*ROUTERS*TICK_BITS-1:0] tree;
  integer n;
  always @* begin
    tree = {next_events, {(ROUTERS * TICK_BITS) {1'b0}}};
    for (n = ROUTERS - 1; n > 0 && SKIP_IDLE; n = n - 1)
      if (tree[2*n*TICK_BITS+:TICK_BITS] < tree[(2*n+1)*TICK_BITS+:TICK_BITS])
        tree[n*TICK_BITS+:TICK_BITS] = tree[2*n*TICK_BITS+:TICK_BITS];
      else tree[n*TICK_BITS+:TICK_BITS] = tree[(2*n+1)*TICK_BITS+:TICK_BITS];
  end

  assign done = now >= DURATION;

  always @(posedge clock) begin
    // In the cycle of `proceed`, `ready` still speaks of the old time.
    proceed <= &ready && !proceed && !done && !reset;
    target <= SKIP_IDLE ? tree[TICK_BITS+:TICK_BITS] : now + 1;
    if (reset) now <= 0;
    else if (proceed) now <= target;
  end
endmodule
