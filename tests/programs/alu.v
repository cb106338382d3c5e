// An accumulator machine with one adder for sums, differences and comparisons.
module top(input clk, input [2:0] op, input [15:0] operand);
  reg [15:0] total = 0, old, last;
  reg [2:0] done;
  reg started = 0;
  wire subtracts = op != 0;
  wire [16:0] sum = {1'b0, total} + {1'b0, subtracts ? ~operand : operand} + subtracts;

  always @(posedge clk) begin
    case (op)
      0, 1: total <= sum[15:0];
      2: total <= !sum[16];
      3: total <= total & operand;
      4: total <= (total | operand) - (total & operand);
      5: total <= total << operand[3:0];
      6: total <= $signed(total) >>> operand[3:0];
      7: total <= total[3:0] * operand[3:0];
    endcase
    started <= 1; old <= total; last <= operand; done <= op;
  end

  always @* if (started)
    case (done)
      0: assert(total - last == old);
      1: assert(total + last == old);
      2: assert(total == (old < last));
      3: assert(total <= old && total <= last);
      4: assert(total == (old ^ last));
      5: assert(last[3:0] == 0 || !total[0]);
      6: assert(total[15] == old[15]);
      7: assert(total <= 225);
    endcase
endmodule
