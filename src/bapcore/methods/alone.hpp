#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "capacity/rules.hpp"
#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// Runs one bound by itself, for tests. Within the search the heuristics mostly find the optimum
// first, and a prover that would "prove" any plan then looks right.
struct AloneOptions {
  // The name of one of the search's bounds, or "branching".
  std::string_view method;
  Work work;
  Cost incumbent = kInfiniteCost;  // it acts as if a plan of this cost were known
  bool in_steps = true;            // see Problem::count_in_steps()

  // For the capacity programme.
  std::uint32_t rules = capacity::kAllRules;
  int rounds = 1;
};

struct AloneOutcome {
  Cost relaxed = 0;  // the capacity programme's bound without positions
  Cost bound = 0;
  Cost best = kInfiniteCost;  // of the plan given or a better one; infinite if that is not valid
};

// None if the method does not suit the problem.
std::optional<AloneOutcome> bound_alone(const Problem& problem, const Plan& plan,
                                        const AloneOptions& options);

}  // namespace bap
