#pragma once

#include <optional>
#include <vector>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

struct PinOutcome {
  std::optional<Plan> plan;   // for every vessel; only the pinned ones' placements mean anything
  std::vector<int> culprits;  // pinned vessels that are proved not to fit together
};

enum class PinEffort {
  kGlance,    // a narrow beam, and a moment of branch and bound
  kThorough,  // gives the same placements as a glance whenever that gives any
};

// Looks for positions at which all the vessels that are pinned in time fit together.
PinOutcome place_pins(const Problem& problem, PinEffort effort, Stop& stop);

}  // namespace bap
