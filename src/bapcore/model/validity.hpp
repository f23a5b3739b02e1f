#pragma once

#include "model/problem.hpp"

namespace bap {

// The check that every plan passes before it leaves the core. It uses none of the solvers' placing
// code, and sweeps through time once, comparing each vessel with its two neighbours.

// Whether a plan keeps every rule but the latest starts, as the heuristics' plans must.
bool fits(const Problem& problem, const Plan& plan);

// Whether it keeps those too.
inline bool is_valid(const Problem& problem, const Plan& plan) {
  return fits(problem, plan) && problem.misses(plan).empty();
}

}  // namespace bap
