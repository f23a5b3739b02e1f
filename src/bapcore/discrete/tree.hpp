#pragma once

#include <vector>

#include "discrete/slots.hpp"
#include "support/stop.hpp"

namespace bap::discrete {

struct PathBound {
  Cost bound;  // on the delay; the makespan is left out
  Work work;   // less than was allowed if branching has no hope, or has ended
};

// The Network's bound, and then branch and bound by where and when a vessel starts. An arc whose
// regret closes the gap to the best plan is in no better one, which leaves few.
//
// Improves `plan`, which must have a Network, and `rewards`, which may be empty at first.
PathBound bound_by_paths(const Slots& slots, Plan& plan, std::vector<double>& rewards, Work work,
                         Stop& stop);

}  // namespace bap::discrete
