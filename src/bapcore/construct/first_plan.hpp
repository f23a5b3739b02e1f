#pragma once

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// The beginning of a plan: the pinned vessels are at their safe positions, the others anywhere.
Plan pins_in_place(const Problem& problem);

// The better of first come, first served and of serving the queue by urgency per area.
Plan first_plan(const Problem& problem, Stop& stop);

}  // namespace bap
