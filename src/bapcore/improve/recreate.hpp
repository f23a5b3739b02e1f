#pragma once

#include "model/problem.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// Ruin and recreate: takes a few vessels out of the plan, puts each back at its cheapest placement,
// and keeps the outcome as annealing would. It fills holes and leaves all others where they are, so
// it suits plans in which many vessels cannot, or should not, shift.
//
// Invariant: between moves the plan has no overlap. The result is the best plan met, never worse.
// `heat` is the first temperature, as a share of what it costs one vessel to wait one stay.
Plan ruin_and_recreate(const Problem& problem, Plan plan, double heat, Work work, Random& random,
                       Stop& stop);

}  // namespace bap
