#pragma once

#include <optional>
#include <span>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// A valid plan in which vessels keep their previous order and positions as far as they may.
Plan repair(const Problem& problem, std::span<const std::optional<Berth>> previous, Stop& stop);

}  // namespace bap
