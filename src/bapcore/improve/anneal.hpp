#pragma once

#include "improve/subproblem.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// Simulated annealing from a valid plan, over an order and a position for each vessel. A move swaps
// two vessels that are near in the order, shifts one, or sends one to another corner.
//
// Invariant: the state is the vessels stacked on a skyline in that order, so it is always a valid
// plan. The best one met is returned, which is never worse.
//
// `heat` is the first temperature, as a share of what it costs one vessel to wait one stay. Memory
// is quadratic in the vessels, so pass subproblems.
Plan anneal(const Problem& problem, Plan plan, double heat, Work work, Random& random, Stop& stop);

// The same from a new plan, which a narrow beam makes. That lets it explore another valley, and the
// result may be worse than the subproblem's plan.
Plan anneal_afresh(Subproblem subproblem, const Improve& beam, Work work, Random& random,
                   Stop& stop);

}  // namespace bap
