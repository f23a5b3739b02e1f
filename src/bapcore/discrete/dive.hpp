#pragma once

#include <vector>

#include "discrete/slots.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap::discrete {

// Makes a new plan from the soft paths: fixes a few arcs that are early and likely, finds the
// rewards again, and so on. Going forward in time leaves no gaps that later vessels would have to
// fit exactly.
//
// `plan` must have a Network, and gives it its horizon. `rewards` should be near the best.
Plan dive(const Slots& slots, const Plan& plan, std::vector<double> rewards, Work work,
          Random& random, Stop& stop);

}  // namespace bap::discrete
