#pragma once

#include <optional>

#include "problem.hpp"
#include "stop.hpp"

namespace bap {

struct PinOutcome {
  Plan plan;                 // for every vessel; only the pinned ones' berths mean anything
  std::vector<int> trouble;  // pinned vessels for which no positions were found; empty if all fit
  bool impossible = false;   // it is proved that those do not fit together
};

// Finds positions at which all the vessels that are pinned in time fit together.
PinOutcome place_pins(const Problem& problem, Stop& stop);

// The beginning of a plan: the pinned vessels are at their safe positions, the others anywhere.
Plan pins_in_place(const Problem& problem);

// Puts the vessels on top of one another in this order, each at the position that it has in
// `guide` if that is allowed, else at its first corner. Ignores pins. When stopped it lets the rest
// moor one at a time, so the plan is always valid.
Plan stack(const Problem& problem, std::span<const int> order, Stop& stop,
           const Plan* guide = nullptr);

// Whether a plan from outside is valid, and so fit to start from.
bool admits(const Problem& problem, const Plan& plan);

// The better of first come, first served and of serving the queue by urgency per area.
Plan first_plan(const Problem& problem, Stop& stop);

}  // namespace bap
