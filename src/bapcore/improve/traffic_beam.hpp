#pragma once

#include "model/problem.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// Beam search for a coupled problem. A partial plan grows by one vessel, at a corner of its skyline
// and with its first start and end there. Partial plans are ranked by their cost, and by what the
// rest would cost at the Lagrangian prices of the problem without its resources.
//
// Invariant: the result fits, though it may be worse than `plan`, which only sets the horizon. It
// is `plan` itself if there was too little work or time.
Plan traffic_beam(const Problem& problem, const Plan& plan, Work work, Random& random, Stop& stop);

}  // namespace bap
