#pragma once

#include <optional>
#include <span>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// A plan in which vessels keep their previous order and positions as far as they may. It has no
// miss if there are safe placements.
Plan repair(const Problem& problem, std::span<const std::optional<Placement>> previous, Stop& stop);

}  // namespace bap
