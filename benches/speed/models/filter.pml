#include "outcome.pml"
#define SIZE 4
byte level[SIZE], victim[SIZE], count, finished;

#define skip_me if :: other == _pid -> other++ :: else fi
#define next_other other++; skip_me; \
  if :: other == SIZE -> other = SIZE + 1; stage++ :: else fi

active [SIZE] proctype work() {
  /* Between two stages, `other` is SIZE + 1. */
  byte stage = 1, other = SIZE + 1, seen;
  do
  :: d_step { other > SIZE && stage < SIZE; level[_pid] = stage }
     d_step { victim[stage] = _pid; other = 0; skip_me }
  :: d_step { other < SIZE && level[other] < stage; next_other }
  :: other < SIZE && level[other] >= stage ->
     d_step { if :: victim[stage] != _pid -> next_other :: else fi }
  :: stage == SIZE -> break
  od;
  seen = count;
  d_step { count = seen + 1; seen = 0 }
  level[_pid] = 0;
  finished++
}

active proctype main() { finished == SIZE; report(count) }
