#pragma once

#include <vector>

#include "capacity/cost_to_go.hpp"
#include "capacity/frontier.hpp"

namespace bap::capacity {

// What a pass keeps of its frontiers to make a cost-to-go table: how each state came about, and its
// moves.
struct History {
  struct Birth {
    int parent, way;
    Time start, now;
  };
  struct Move {
    int from, to;  // `to` may be a state that dominates the one that it really leads to
    Cost cost;     // with it
  };
  struct Step {
    std::vector<Birth> births;
    std::vector<Cost> costs;
    std::vector<Move> moves;
  };

  std::vector<Step> steps;

  double bytes() const;

  // Works back from the whole schedules, whose costs include the makespan, and then forward again
  // through the states that lead to one of at most `ceiling`.
  void tabulate(const Resources& resources, VesselSet absent, Time now, Cost ceiling,
                CostToGo& cost_to_go, Stop& stop) const;
};

}  // namespace bap::capacity
