#pragma once

#include "discrete/network.hpp"
#include "support/stop.hpp"

namespace bap::discrete {

struct PathBound {
  Cost bound;  // on the delay; the makespan is left out
  Work work;   // less than was allowed if branching has no hope, or has ended
};

// The Network's bound, and then branch and bound by where and when a vessel starts. An arc whose
// reduced cost closes the gap to the best plan is in no better one, which leaves few.
//
// Improves `plan`, which must have a Network, and `duals`, which may be empty at first.
PathBound bound_by_paths(const Berths& berths, Plan& plan, Duals& duals, Work work, Stop& stop);

// Only the bound and the dual solution, from nothing. It is quicker than the above without a dual
// solution, since it begins on a coarser grid of starts.
PathBound find_duals(const Berths& berths, Plan& plan, Duals& duals, Stop& stop);

}  // namespace bap::discrete
