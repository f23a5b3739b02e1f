#pragma once

#include "simulation/guide.hpp"
#include "support/stop.hpp"

namespace bap::simulation {

// An amount of work, and then the outcome depends on neither the threads nor the clock; or else
// the time that the Stop leaves.
struct Budget {
  std::optional<Work> work;
  std::uint64_t seed = 0;
  int threads = 1;
};

// Searches for the best plan if this future were certain, from an earlier plan if there is one.
// Adds what that took to `spent`. None if it is stopped before it has any.
std::optional<Guide> plan_for(const Situation& situation, const Future& future,
                              const Guide* earlier, const Budget& budget, Work& spent, Stop& stop);

}  // namespace bap::simulation
