#pragma once

#include "simulation/player.hpp"

namespace bap::simulation {

// What became of one vessel in one future. Its end is that of its rectangle.
struct Record {
  Time arrival, overrun, start, end;
  Position position;
  int cranes, first_crane;
  Time start_alone, end_alone;  // at its planned place, if it had the port to itself
  int cause;                    // the vessel to which its wait goes back; -1 if there is none
};

struct Outcomes {
  std::vector<Record> records;  // by future, then vessel
  std::vector<Cost> costs;      // by future, without the price of misses
  std::vector<int> misses;
  Time patience = kNever;
};

// Of a playout that has ended. Delays count against the plan, if there is one.
void record_outcome(const Player& player, const Guide* plan, const Future& future,
                    std::span<Record> records);

}  // namespace bap::simulation
