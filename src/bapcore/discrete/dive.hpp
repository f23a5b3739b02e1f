#pragma once

#include "discrete/network.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap::discrete {

// Makes a new plan from the soft paths: fixes a few arcs that are early and likely, finds the
// rewards again, and so on. Going forward in time leaves no gaps that later vessels would have to
// fit exactly. `heat` is the temperature, as a share of what it costs one vessel to wait one stay.
Plan dive(const Slots& slots, const Plan& plan, const Guide& guide, double heat, Work work,
          Random& random, Stop& stop);

}  // namespace bap::discrete
