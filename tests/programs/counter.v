// A counter that wraps at ten, beside a wide one that counts its steps.
module top(input clk, input reset, input enable);
  reg [3:0] digit = 0;
  reg [31:0] steps = 0, tens = 0;
  always @(posedge clk)
    if (reset) begin
      digit <= 0; steps <= 0; tens <= 0;
    end else if (enable) begin
      digit <= digit == 9 ? 0 : digit + 1;
      steps <= steps + 1;
      if (digit == 9) tens <= tens + 10;
    end
  always @* begin
    assert(digit < 10);
    assert(steps == tens + digit);
  end
endmodule
