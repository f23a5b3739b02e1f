#pragma once

#include "search/method.hpp"

namespace bap {

// Every method of the search. Where two are equally due, the first goes first.
std::span<const MethodKind> all_methods();

namespace methods {

// How many the quay consists of; 0 if it is not all named berths.
int named_berths(const Problem& problem, Blackboard& blackboard);

// Each returns none if it does not suit the problem.
using Maker = std::unique_ptr<Method>(const Problem&, Blackboard&);
Maker fluid, rolling_horizon, queue_annealing, diving, terminal_beam, beam, annealing, traffic_beam,
    sequencing, ruin_and_recreate, moving_cranes, resweep, refutation, paths, branching,
    russian_doll, terminal_doll, capacity, relaxation, lagrangian, traffic_prices, crane_prices;

}  // namespace methods
}  // namespace bap
