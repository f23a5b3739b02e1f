#pragma once

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// Whether some vessels, no two of which can lie side by side, are proved to have no order in which
// all are in time. Branch and bound would try those orders one by one.
bool cannot_take_turns(const Problem& problem, Work work, Stop& stop);

}  // namespace bap
