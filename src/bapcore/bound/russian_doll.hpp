#pragma once

#include <optional>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

struct RussianDollOutcome {
  Cost bound;
  std::optional<Plan> plan;  // better than the one given
  Work work;
};

// Russian doll search: solves ever longer tails of the arrival order by branch and bound, and the
// optimum of each prunes the next. When a tail is too hard it closes that block of vessels and
// starts afresh with those before it.
//
// Invariant: leaving vessels out never makes the others dearer, since a vessel only takes room and
// cranes from them. Blocks share no vessel, and only the last to arrive counts the makespan. So the
// blocks' optima add up to a bound.
//
// `in_turn` is the order of branching that suits positions with a cost; see branch_and_bound().
RussianDollOutcome russian_doll_search(const Problem& problem, const Plan& plan, Work work,
                                       Stop& stop, bool in_turn = false);

}  // namespace bap
