#pragma once

#include "model/problem.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// Simulated annealing for a coupled problem. A plan is a list of all starts and ends, with a place
// for each vessel. Each event in turn takes the first time that those before it leave (the serial
// scheme of project scheduling), and one that it depends on is brought forward. So a vessel can be
// held alongside for another to pass.
//
// Invariant: the list in hand stands for a plan that fits. The result is the best plan met, if
// surcharges for holds are left out. The first `heat` is a share of what it costs one vessel to
// wait one stay.
Plan anneal_events(const Problem& problem, Plan plan, double heat, Work work, Random& random,
                   Stop& stop);

}  // namespace bap
