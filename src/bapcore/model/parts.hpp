#pragma once

#include <vector>

#include "model/problem.hpp"

namespace bap {

// Vessels that can never meet those of another part, with positions that count from `offset`.
struct Part {
  Problem problem;
  std::vector<int> members;  // indices in the whole problem, ascending
  Position offset = 0;

  Plan extract(const Plan& whole) const;
  void insert(const Plan& plan, Plan& whole) const;
};

Part make_part(const Problem& whole, std::vector<int> members);

// The vessels that are not pinned in time, with the others as obstacles where `plan` has them.
Part without_pins(const Problem& whole, const Plan& plan);

std::vector<Part> independent_quays(const Problem& whole);

}  // namespace bap
