// Lets one neighbour at a time push into a router: the one on the lowest port.
module arbiter #(
    parameter PORTS = 2,
    parameter PORT_BITS = 1,
    parameter PACKET_BITS = 8
) (
    input wire [PORTS-1:0] requests,
    input wire [PORTS*PACKET_BITS-1:0] packets,
    output wire [PORTS-1:0] grants,
    output reg [PORT_BITS-1:0] port,
    output reg [PACKET_BITS-1:0] packet
);
  assign grants = requests & -requests;

  integer n;
  always @* begin
    port = 0;
    packet = packets[0+:PACKET_BITS];
    for (n = 1; n < PORTS; n = n + 1)
      if (grants[n]) begin
        port = n[PORT_BITS-1:0];
        packet = packets[n*PACKET_BITS+:PACKET_BITS];
      end
  end
endmodule
