#pragma once

#include "model/problem.hpp"

namespace bap {

// The check that every plan passes before it leaves the core. It uses none of the solvers' placing
// code, and sweeps through time once, comparing each vessel with its two neighbours.

// Whether a plan keeps every rule but the latest starts, as the heuristics' plans must.
// Moving cranes are slow to check, and are looked at only for the vessels that are there `during`.
bool fits(const Problem& problem, const Plan& plan, Period during = {0, kNever});

// Whether it keeps those too.
inline bool is_valid(const Problem& problem, const Plan& plan) {
  return fits(problem, plan) && problem.misses(plan).empty();
}

}  // namespace bap
