#pragma once

#include "moving/terminal.hpp"
#include "support/random.hpp"

namespace bap::moving {

// A part of time that one thread works on, while others work on the rest.
struct TimeSlice {
  Time from, until;
  std::vector<int> movable, fixed;  // the vessels within it, and those that it must allow for
  Time others_end = 0;              // of the fixed vessels and all beyond
};

// Ruin and recreate with the acceptance of annealing. It takes a few neighbours out, and puts them
// back in random order, some of them slower than need be. Then each vessel nearby takes the cranes
// that are left, and slides towards its preferred position.
//
// It changes only the movable vessels of `current` and `best`, so that threads can share both.
// Returns the work done.
Work anneal_slice(const Problem& problem, const Obstacles& obstacles, const TimeSlice& slice,
                  const Visits& start, Visits& current, Visits& best, Cost temperature, Work work,
                  Random random, Stop& stop);

}  // namespace bap::moving
