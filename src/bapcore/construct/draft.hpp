#pragma once

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// A plan as it passes in and out of the core. It may be partial, and need not fit.
struct Draft {
  std::vector<std::optional<Placement>> placements;  // a mode tells only the number of cranes
  std::vector<Spell> spells;                         // in order of vessel and time
};

// Keeps every placement that fits beside those before it, and inserts the other vessels.
Plan plan_like(const Problem& problem, const Draft& draft, Stop& stop);

// Numbers a plan's moving cranes. First it takes out what changes of cranes it can at no cost.
std::vector<Spell> settle_spells(const Problem& problem, Plan& plan, Stop& stop);

}  // namespace bap
