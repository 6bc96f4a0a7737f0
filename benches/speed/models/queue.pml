#include "outcome.pml"
#define SIZE 2
/* Node n holds the value n - 1, and 0 is no node. */
byte head = 1, tail = 1, link[2 * SIZE + 2], finished;
short sum;

#define mine (_pid * SIZE + round + 2)
#define swing(to) if :: tail == last -> tail = to :: else fi

active [2] proctype produce() {
  byte round, last, next;
attempt:
  if
  :: d_step { round < SIZE; last = tail }
  :: d_step { round == SIZE; finished++ } -> goto done
  fi;
  next = link[last];
  if
  :: d_step { next == 0 && link[last] == 0; link[last] = mine }
     d_step { swing(mine); last = 0; round++ }
  :: d_step { next == 0 && link[last] != 0; last = 0 }
  :: d_step { next != 0; swing(next); last = 0; next = 0 }
  fi;
  goto attempt;
done:
}

active [2] proctype consume() {
  byte round, old, last, next;
attempt:
  if
  :: d_step { round < SIZE; old = head }
  :: d_step { round == SIZE; finished++ } -> goto done
  fi;
  last = tail;
  d_step {
    next = link[old];
    if :: next == 0 -> old = 0; last = 0 :: next != 0 && old != last -> last = 0 :: else fi
  }
  if
  :: next == 0
  :: d_step { last != 0; swing(next); old = 0; last = 0; next = 0 }
  :: d_step { next != 0 && last == 0 && head != old; old = 0; next = 0 }
  :: d_step { next != 0 && last == 0 && head == old; head = next; old = 0 }
     d_step { sum = sum + (next - 1) * (_pid - 1); next = 0; round++ }
  fi;
  goto attempt;
done:
}

active proctype main() { finished == 4; report(sum) }
