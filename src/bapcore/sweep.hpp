#pragma once

#include <cstdint>

#include "problem.hpp"
#include "threads.hpp"

namespace bap {

struct SweepOptions {
  Work work_per_vessel;
  double deadline;  // in seconds on the stop's clock; the work shrinks to meet it
  int segments;     // swept side by side
  std::uint64_t seed;
};

// Rebuilds a long plan from front to back with a rolling horizon, in time that is linear in the
// number of vessels. The result is valid but not always better.
Plan sweep(const Problem& problem, const Plan& plan, const SweepOptions& options, Threads& threads,
           Stop& stop);

}  // namespace bap
