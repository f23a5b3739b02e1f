#pragma once

#include <vector>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// Vessels of which one is sure to miss, or none if there is no proof of that within the work.
std::vector<int> contradiction_among(const Problem& problem, Work work, Stop& stop);

// Of a problem that is known to have no plan, few vessels that have none either.
std::vector<int> fewest_culprits(const Problem& problem, Work work, Stop& stop);

}  // namespace bap
