#include "outcome.pml"
#define SIZE 7
bool forks[SIZE], done[SIZE];
byte uses[SIZE];

#define low (_pid + 1 < SIZE -> _pid : 0)
#define high (_pid + 1 < SIZE -> _pid + 1 : _pid)

active [SIZE] proctype dine() {
  byte seen;
  d_step { !forks[low]; forks[low] = true }
  d_step { !forks[high]; forks[high] = true }
  seen = uses[low];
  d_step { uses[low] = seen + 1; seen = 0 }
  forks[high] = false;
  forks[low] = false;
  done[_pid] = true
}

active proctype main() {
  byte joined;
  do
  :: d_step { joined < SIZE && done[joined]; joined++ }
  :: joined == SIZE -> break
  od;
  report(uses[0])
}
