#pragma once

#include "model/problem.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// Ruin and recreate: takes a few vessels out of the plan, puts each back at its cheapest placement,
// and keeps the outcome as annealing would. Those nearby may be pushed along the quay, and then
// take what has come free. No other vessel changes, so it suits plans in which many should not
// shift.
//
// Invariant: between moves the plan fits. The result is the best plan met, never worse. `heat` is
// the first, as in Cooling.
Plan ruin_and_recreate(const Problem& problem, Plan plan, double heat, Work work, Random& random,
                       Stop& stop);

}  // namespace bap
