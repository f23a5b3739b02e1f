#pragma once

#include "model/problem.hpp"

namespace bap {

// Whether a plan from outside keeps every rule, and so is fit to start from.
bool is_valid(const Problem& problem, const Plan& plan);

}  // namespace bap
