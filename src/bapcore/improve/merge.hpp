#pragma once

#include <span>

#include "model/problem.hpp"

namespace bap {

// Takes new placements for `members` into a plan that may have changed since they were worked out:
// all of them, or just the groups that fit and gain by themselves. None if nothing gains.
//
// Invariant: if both are valid by themselves, the result is valid and costs no more.
std::optional<Plan> merged(const Problem& problem, const Plan& plan, std::span<const int> members,
                           const Plan& placements, Time others_end);

}  // namespace bap
