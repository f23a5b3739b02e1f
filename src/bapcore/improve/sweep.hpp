#pragma once

#include <cstdint>

#include "improve/subproblem.hpp"
#include "support/threads.hpp"

namespace bap {

struct SweepOptions {
  Work work_per_vessel;
  double deadline;  // in seconds on the stop's clock; the work shrinks to meet it
  int segments;     // swept side by side
  std::uint64_t seed;
  Improve improve;  // for each subproblem
  int size = 128;   // in vessels

  // Whether the vessels enter the subproblems in the order of fluid_starts(), or in that of the
  // plan. A poor plan has long queues, and so puts its largest vessels off by far more than a
  // subproblem.
  bool in_fluid_order = false;
};

// Rebuilds a long plan from front to back with a rolling horizon, in time that is linear in the
// number of vessels: each subproblem is planned afresh, and all but its last vessels are then
// fixed. The plan is first cut at quiet moments into segments, which threads sweep side by side.
//
// Invariant: the segments only choose an order and positions, and the result is stacked from those.
// So it is valid even when time runs out, but not always better.
Plan sweep(const Problem& problem, const Plan& plan, const SweepOptions& options, Threads& threads,
           Stop& stop);

}  // namespace bap
