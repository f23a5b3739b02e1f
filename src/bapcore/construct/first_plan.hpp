#pragma once

#include <optional>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// The beginning of a plan: the limited vessels are at their safe placements, the others anywhere.
// None unless all have one.
std::optional<Plan> safe_placements(const Problem& problem);

// Of the vessels that have arrived, the one whose delay costs most for its area goes next. It takes
// linear time, and has no miss if there are safe placements.
Plan dispatch_by_urgency(const Problem& problem, Stop& stop);

// The starts in that order if the vessels filled this share of the quay and cranes without a gap.
// They make no plan, but show how long the queues of a good one are.
std::vector<Time> fluid_starts(const Problem& problem, double usable);

// Algorithm 1 in order of arrival. In a long queue that takes quadratic time, so there is none once
// it is on course to take more than this work.
std::optional<Plan> first_come_first_served(const Problem& problem, Work most, Stop& stop);

// The better of the first and of Algorithm 1 in order of release, where that is sure to be quick.
Plan first_plan(const Problem& problem, Stop& stop);

}  // namespace bap
