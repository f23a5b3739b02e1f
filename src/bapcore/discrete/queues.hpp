#pragma once

#include "discrete/berths.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap::discrete {

// Simulated annealing over the berths' queues. A move exchanges up to two vessels in a row, or all
// from some point on, between two places; each vessel then starts as early as its queue allows.
// On the way, vessels may miss at a price that rises.
//
// Invariant: the result is the best plan met, which is never worse. `heat` is the first
// temperature, as a share of what it costs one vessel to wait one stay.
Plan anneal_queues(const Berths& berths, const Plan& plan, double heat, Work work, Random& random,
                   Stop& stop);

// The same at a heat that is drawn to suit the plan: the longer its queues, the more. The problem
// must suit Berths.
Plan improve_queues(const Problem& problem, const Plan& plan, Work work, Random& random,
                    Stop& stop);

}  // namespace bap::discrete
