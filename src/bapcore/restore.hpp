#pragma once

#include <optional>

#include "problem.hpp"
#include "stop.hpp"

namespace bap {

// A valid plan in which vessels keep their previous order and positions as far as they may.
Plan repair(const Problem& problem, std::span<const std::optional<Berth>> previous, Stop& stop);

// Gives vessels their previous berths back, or at least their previous starts or positions,
// wherever the plan then costs no more. Others that have moved anyway make room if need be.
Plan restore(const Problem& problem, Plan plan, std::span<const std::optional<Berth>> previous,
             Stop& stop);

}  // namespace bap
