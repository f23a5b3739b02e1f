#pragma once

#include "improve/subproblem.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// One beam search of about this much work. Its settings are drawn at random, because different
// settings succeed in different parts of a plan and the beam keeps the best of each. The result is
// never worse than the subproblem's plan, except afresh or at a terminal, where it may still have
// better parts.
struct BeamPass {
  // BeamOptions says what these mean.
  double least_reach = 0.12, most_reach = 0.4;
  bool afresh = false;

  Plan operator()(const Subproblem& subproblem, Work work, Random& random, Stop& stop) const;
};

}  // namespace bap
