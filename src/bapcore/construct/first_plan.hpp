#pragma once

#include <optional>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// The beginning of a plan: the limited vessels are at their safe berths, the others anywhere. None
// unless all have one.
std::optional<Plan> safe_berths(const Problem& problem);

// The better of first come, first served and of serving the queue by urgency per area. It has no
// miss if there are safe berths.
Plan first_plan(const Problem& problem, Stop& stop);

}  // namespace bap
