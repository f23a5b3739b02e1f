#pragma once

#include "simulation/decision.hpp"
#include "simulation/record.hpp"

namespace bap::simulation {

// What a plan for a whole situation leads to: the decision now, and its futures.

// It looks at the vessels in sight, but its action numbers them as the whole situation does.
std::optional<Decision> decide_now(const Situation& situation, const Guide& plan,
                                   const Promises& promises, const Budget& budget, Stop& stop);

// Follows the plan through so many futures, or fewer if there is a budget of work. Without a
// patience, it takes the best of a few, as judged on other futures. Incomplete if it is stopped.
Outcomes follow_plan(const Situation& situation, const Guide& plan, std::optional<Time> patience,
                     int futures, const Budget& budget, Stop& stop);

}  // namespace bap::simulation
