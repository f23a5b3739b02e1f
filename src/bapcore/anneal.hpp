#pragma once

#include "problem.hpp"
#include "random.hpp"
#include "stop.hpp"

namespace bap {

// Simulated annealing from a valid plan, over an order and a position for each vessel. `heat` is
// the first temperature, as a share of what it costs one vessel to wait one stay. Returns the best
// plan met, which is never worse. Memory is quadratic in the vessels, so pass windows.
Plan anneal(const Problem& problem, Plan plan, double heat, Work work, Random& random, Stop& stop);

}  // namespace bap
