#pragma once

#include <optional>
#include <span>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

struct BranchOutcome {
  std::optional<Plan> plan;  // the best one found that costs less than the cutoff
  bool finished;             // no better plan exists
  Work work;
};

// What is known of vessels k, k + 1, ... alone, for each k.
struct Tails {
  std::span<const Cost> bounds;  // with the makespan
  std::span<const Plan> plans;   // the best known; see below
};

// Branch and bound over who goes before, and who lies below, whom. It starts with every vessel at
// its release, finds a conflict, and branches on the ways to resolve it.
//
// Invariant: a node holds every vessel at the first start and lowest position that its decisions
// allow. That is the cheapest way to meet them, so a node's cost bounds all beneath it, and a node
// without a conflict is the best plan beneath it. The search is complete under every rule.
//
// At a terminal, read "cheapest" for "lowest" position; see Sides.
//
// Given the tails' plans, it takes the vessels in turn: it adds the next only once those before it
// have no conflict, so that the bound of the rest counts in full beside all that they cost. If the
// rest's plan fits after them, the node is solved. This is only for a terminal that is not coupled.
BranchOutcome branch_and_bound(const Problem& problem, Cost cutoff, Work work, Stop& stop,
                               Tails tails = {});

}  // namespace bap
