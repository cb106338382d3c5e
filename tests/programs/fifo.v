// A queue in a memory. One entry, picked freely, must come out as it went in.
module top(input clk, input push, input pop, input [7:0] in, input watch);
  reg [7:0] memory [0:7];
  reg [3:0] head = 0, tail = 0, count = 0;
  wire full = count == 8, empty = count == 0;
  wire writes = push && !full, reads = pop && !empty;
  wire [7:0] out = memory[head[2:0]];

  reg watching = 0;
  reg [3:0] place;
  reg [7:0] expected;
  wire [3:0] ahead = place - head, filled = tail - head;

  always @(posedge clk) begin
    if (writes) begin
      memory[tail[2:0]] <= in;
      tail <= tail + 1;
    end
    if (reads) head <= head + 1;
    count <= count + writes - reads;
    if (writes && watch && !watching) begin
      watching <= 1; place <= tail; expected <= in;
    end
    if (reads && watching && head == place) watching <= 0;
  end

  always @* begin
    assert(count <= 8 && count == filled);
    if (watching) assert(ahead < count && memory[place[2:0]] == expected);
    if (watching && head == place) assert(out == expected);
  end
endmodule
