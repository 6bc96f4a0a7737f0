#include "outcome.pml"
#define SIZE 4
byte count, finished;

active [4] proctype work() {
  byte left = SIZE, seen;
  do
  :: d_step { left > 0; seen = count }
     d_step { count = seen + 1; seen = 0; left-- }
  :: d_step { left == 0; finished++ } -> break
  od
}

active proctype main() { finished == 4; report(count) }
