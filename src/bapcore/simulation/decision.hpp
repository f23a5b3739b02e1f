#pragma once

#include "simulation/planning.hpp"
#include "simulation/player.hpp"

namespace bap::simulation {

// What to do now, and how it was judged to go on.
struct Decision {
  std::vector<MooringOrder> action;  // who sets off now
  std::optional<Guide> guide;
  Time patience = kNever;
  Time next_start = kNever;      // of any other vessel, in the median future
  int actions = 0, futures = 0;  // that were compared, and on how many at most
  Work work = 0;
};

// What it costs to break the last plan's word to a vessel that could set off now.
struct Promises {
  std::vector<std::optional<Placement>> placements;  // by vessel; or empty
  Cost price = 0;
};

// Chooses the action with the least expected cost. None if there is nothing to choose.
//
// The candidates are the first moves of the best plans for a few futures, each followed by its
// plan, and all moves of the rule of thumb, followed by that rule. Plans win where errors are
// small, and the rule where they are large. All play the same futures, and the worst drop out as
// the budget is spent.
std::optional<Decision> decide(const Situation& situation, const Guide* earlier,
                               const Promises& promises, const Budget& budget, Stop& stop);

}  // namespace bap::simulation
