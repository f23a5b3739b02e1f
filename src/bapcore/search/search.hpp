#pragma once

#include "model/progress.hpp"
#include "search/method.hpp"

namespace bap {

struct SearchOptions {
  std::vector<MethodKind> methods;
  std::uint64_t seed = 0;
  int threads = 1;
  std::optional<Work> work;  // if set, the plan depends on neither the threads nor the clock
  std::optional<Plan> start;
  // Kept back from the time limit for the caller, once there is a plan that is worth finishing.
  double seconds_to_finish = 0;
  bool until_valid = false;  // it ends at the first plan without a miss
};

// What one method did in a search, on all quays.
struct MethodStatistics {
  std::int64_t tasks = 0, improvements = 0;
  Work work = 0;
  double seconds = 0;
  Cost gain = 0;              // on plans without a miss
  std::optional<Cost> bound;  // from its own bounds alone, if it gave any
};

struct SearchOutcome {
  Plan plan;                  // with misses only if no plan without was found
  bool impossible = false;    // it is proved that there is none
  std::vector<int> culprits;  // vessels that suffice for that proof, if they are known
  bool contradicted = false;  // some quay's bound was above a valid plan, which is a fault
  std::vector<MethodStatistics> statistics;  // in the order of the options' methods
};

// Gives each independent quay a first plan, runs the openings, and then hands out tasks: each to
// the quay that has had least work for its size and gap. The quay's scheduler chooses the method.
//
// Invariant: every quay has a plan and a bound at all times, so the search can stop at any.
// It needs a time limit or a work budget, and ends early when the bound is met. The bound is
// reported as it was found, and never cut off at the plan's cost.
SearchOutcome search(const Problem& problem, const SearchOptions& options, Progress& progress,
                     Stop& stop);

}  // namespace bap
