#pragma once

#include "discrete/network.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap::discrete {

// Makes a new plan from the smoothed paths: fixes a few arcs that are early and likely, finds the
// multipliers again, and so on. Going forward in time leaves no gaps that later vessels would have
// to fit exactly. `heat` is the temperature, as a share of what it costs one vessel to wait one
// stay.
Plan dive(const Berths& berths, const Plan& plan, const Duals& duals, double heat, Work work,
          Random& random, Stop& stop);

}  // namespace bap::discrete
