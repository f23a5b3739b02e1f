#pragma once

#include <optional>
#include <span>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// Gives vessels their previous placements back, or at least their previous starts or positions,
// wherever the plan then costs no more. Others that have moved anyway make room if need be.
//
// Invariant: the plan stays valid and never costs more, so it can be stopped at any time.
Plan keep_berths(const Problem& problem, Plan plan,
                 std::span<const std::optional<Placement>> previous, Stop& stop);

}  // namespace bap
