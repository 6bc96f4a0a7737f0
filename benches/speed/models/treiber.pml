#include "outcome.pml"
#define SIZE 2
/* Node n holds the value n - 1, and 0 is no node. */
byte top, next[3 * SIZE + 1], finished;
short sum;

#define mine (_pid * SIZE + round + 1)

active [3] proctype work() {
  byte round, old, below;
push:
  if
  :: d_step { round < SIZE; old = top }
  :: d_step { round == SIZE; finished++ } -> goto done
  fi;
  if
  :: d_step { top == old; next[mine] = old; top = mine; old = 0 }
  :: d_step { top != old; old = 0 } -> goto push
  fi;
pop:
  atomic { top != 0; d_step { old = top; below = next[old] } }
  if
  :: d_step { top == old; top = below; below = 0; next[old] = 0 }
  :: d_step { top != old; old = 0; below = 0 } -> goto pop
  fi;
  d_step { sum = sum + (old - 1) * _pid; old = 0; round++ }
  goto push;
done:
}

active proctype main() { finished == 3; report(sum) }
