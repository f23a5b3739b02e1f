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

Part whole_as_part(const Problem& whole);

// All vessels but some, given in ascending order, which are obstacles where `plan` has them.
Part all_but(const Problem& whole, std::span<const int> fixed, const Plan& plan);

std::vector<Part> independent_quays(const Problem& whole);

}  // namespace bap
