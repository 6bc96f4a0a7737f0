#include "outcome.pml"
#define SIZE 6
int c = 1;
byte finished;

active [2] proctype work() {
  byte left = SIZE;
  int sum;
  do
  :: d_step { left > 0; sum = c }
     sum = sum + c + _pid;
     d_step { c = sum; sum = 0; left-- }
  :: d_step { left == 0; finished++ } -> break
  od
}

active proctype main() { finished == 2; report(c) }
