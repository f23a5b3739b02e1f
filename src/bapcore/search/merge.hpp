#pragma once

#include <span>

#include "model/problem.hpp"

namespace bap {

// Takes new berths for `members` into a plan that may have changed since they were worked out: all
// of them, or just the groups that fit and gain by themselves. Returns whether anything changed.
//
// Invariant: if both are valid by themselves, `plan` stays valid and never costs more.
bool merge(const Problem& problem, std::span<const int> members, const Plan& berths, Plan& plan);

}  // namespace bap
