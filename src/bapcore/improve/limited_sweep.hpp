#pragma once

#include "improve/sweep.hpp"

namespace bap {

// A sweep for problems in which some vessels cannot wait for ever. Segments that are swept apart
// would make those miss at the seams, so here the threads try the same subproblem in different
// ways, and the best try counts. The positions of pinned vessels are as open as any.
//
// Invariant: a vessel is fixed only once the limited vessels that it might block have been planned
// with it, as far as the size of a subproblem allows. The result may have misses all the same.
Plan sweep_with_limits(const Problem& problem, const Plan& plan, const SweepOptions& options,
                       Threads& threads, Stop& stop);

// What does most for a quay where many vessels can hardly wait: the beam if it is narrow, and ruin
// and recreate if it is wide.
enum class SweepLeader { kNone, kBeam, kRecreation };
SweepLeader sweep_leader(const Problem& problem);

}  // namespace bap
