#pragma once

#include "discrete/network.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap::discrete {

// How large a part of a plan branch and bound can settle, as a share of the vessels.
struct MendSizes {
  double by_group = 0.25, by_period = 0.2;
};

// Frees the vessels of a few groups of berths, or of one period, gives them to branch and bound,
// and so on. The others keep their berths. Parts grow while they are settled, and shrink when they
// are not.
//
// Invariant: the plan's delay never rises.
Plan mend(const Berths& berths, Plan plan, const Duals& duals, MendSizes& sizes, Work work,
          Random& random, Stop& stop);

}  // namespace bap::discrete
