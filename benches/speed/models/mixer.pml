#include "outcome.pml"
#define SIZE 5
byte x = 1, y = 2, z = 3;
bool done_x, done_y;

inline mix(into, first, second, factor) {
  do
  :: d_step { round < 4; a = first }
     a = (a * factor + second) % SIZE;
     d_step { into = a; a = 0; round++ }
  :: round == 4 -> break
  od
}

active proctype mix_x() { byte round, a; mix(x, y, z, 2); done_x = true }
active proctype mix_y() { byte round, a; mix(y, z, x, 3); done_y = true }
active proctype main() {
  byte round, a;
  mix(z, x, y, 4);
  done_y; done_x;
  report((x * SIZE + y) * SIZE + z)
}
