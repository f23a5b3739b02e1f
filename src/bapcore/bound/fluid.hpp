#pragma once

#include "model/problem.hpp"

namespace bap {

// A closed-form bound that pours each vessel's area into the quay like a fluid. It is tight where
// the queue is so long that prices take too many steps to settle.
struct FluidBound {
  Cost delay, makespan;
  Cost full() const { return delay + makespan; }
};
FluidBound fluid_bound(const Problem& problem);

}  // namespace bap
