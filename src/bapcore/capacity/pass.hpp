#pragma once

#include <span>

#include "capacity/cost_to_go.hpp"
#include "capacity/multipliers.hpp"
#include "capacity/rules.hpp"
#include "support/crew.hpp"

namespace bap::capacity {

// One pass of the dynamic programme for the capacity relaxation. It starts vessels in order of
// time, each as early as the resources allow, and goes from all the states with so many vessels to
// those with one more. It looks only for schedules that cost less than a threshold.
//
// Invariant: every such schedule is matched, at no more cost, by one through a state of each
// frontier, or through a state that was dropped for lack of room. So the least bound of those two
// kinds is a lower bound, whenever the pass ends.
struct PassOptions {
  int first = 0;  // the vessels before it are left out
  Cost threshold = kInfiniteCost;
  Cost known = 0;     // a lower bound; the pass ends if it can no longer beat that
  Cost presumed = 0;  // the least cost; if that is wrong, the cost-to-go table is exact for less
  int width = 1;      // the most states of a frontier
  Work most_work = kInfiniteCost;  // beyond that it keeps one state, and so soon ends
  bool beam = false;  // if states are dropped it goes on to a schedule, not to the best bound
  CostToGo* cost_to_go = nullptr;  // gets the states on the way to the schedules
  std::uint32_t rules = kAllRules;
  std::uint64_t seed = 0;
  Crew* crew = nullptr;
};

struct PassOutcome {
  Cost bound;                 // at most the threshold
  Cost best = kInfiniteCost;  // the cheapest schedule that it found
  Cost tabulated;             // the cost-to-go table's invariant holds up to this threshold
  int widest = 0;             // of its frontiers
  Work work = 0;
};

// tails[k] is a bound on the vessels from k on, by themselves.
PassOutcome run_pass(const Resources& resources, const Periods& periods,
                     std::span<const Cost> tails, const PassOptions& options, Stop& stop);

// The widest that keeps a pass within the cap on memory.
int widest_pass(const Resources& resources, bool with_cost_to_go);

}  // namespace bap::capacity
