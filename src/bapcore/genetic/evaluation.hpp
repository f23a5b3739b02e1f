#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "genetic/lanes.hpp"
#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// Orders of the user's vessels, one after another. Not all of those need be in the problem.
struct Orders {
  std::span<const std::int64_t> indices;
  std::span<const int> members;  // for each of the user's vessels, its index in the problem or -1
};

// Gives each order the cost of Algorithm 1's plan, or NaN if it is no permutation. If it is
// stopped, some costs are left as they were.
void evaluate_orders(const Problem& problem, Orders orders, std::span<Cost> costs,
                     std::optional<LaneKernel> kernel, int threads, Stop& stop);

}  // namespace bap
