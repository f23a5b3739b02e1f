#pragma once

#include <optional>
#include <span>

#include "problem.hpp"
#include "stop.hpp"

namespace bap {

struct ExactOutcome {
  std::optional<Plan> plan;  // the best one found that costs less than the cutoff
  bool finished;             // no better plan exists
  Work work;
};

// Branch and bound over who goes before, and who lies below, whom. It is complete under every
// rule. Where given, tail_bounds[k] is a bound on the cost of vessels k, k + 1, ... alone.
ExactOutcome branch_and_bound(const Problem& problem, Cost cutoff, Work work, Stop& stop,
                              std::span<const Cost> tail_bounds = {});

struct Proof {
  Cost bound;
  std::optional<Plan> plan;  // better than the one given
  Work work;
};

// Russian doll search: solves ever longer tails of the arrival order, each bounding the next. When
// a tail is too hard it starts afresh with the vessels before it, and the bounds add up.
Proof prove(const Problem& problem, const Plan& plan, Work work, Stop& stop);

}  // namespace bap
