#pragma once

#include <cstdint>
#include <optional>

#include "model/problem.hpp"
#include "model/progress.hpp"
#include "support/stop.hpp"

namespace bap {

struct SearchOptions {
  std::uint64_t seed = 0;
  int threads = 1;
  std::optional<Work> work;  // if set, the plan depends on neither the threads nor the clock
  std::optional<Plan> start;
  bool until_valid = false;  // it ends at the first plan without a miss
};

struct SearchOutcome {
  Plan plan;                  // with misses only if no plan without was found
  bool impossible = false;    // it is proved that there is none
  std::vector<int> culprits;  // vessels that suffice for that proof, if they are known
  bool contradicted = false;  // some quay's bound was above a valid plan, which is a fault
};

// Gives each independent quay a first plan, sweeps the long ones, and then hands out tasks: each to
// the quay that has had least work for its size and gap. The quay chooses the task.
//
// Invariant: every quay has a valid plan and a bound at all times, so the search can stop at any.
// It needs a time limit or a work budget, and ends early when the bound is met. The bound is
// reported as it was found, and never cut off at the plan's cost.
SearchOutcome search(const Problem& problem, const SearchOptions& options, Progress& progress,
                     Stop& stop);

}  // namespace bap
