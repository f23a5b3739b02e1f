#pragma once

#include "search/sweep.hpp"

namespace bap {

// A sweep for problems in which some vessels cannot wait for ever. Segments that are swept apart
// would make those miss at the seams, so here the threads try the same window in different ways,
// and the best try counts. The positions of pinned vessels are as open as any.
//
// Invariant: a vessel is fixed only once the limited vessels that it might block have been planned
// with it, as far as the size of a window allows. The result may have misses all the same.
Plan sweep_with_limits(const Problem& problem, const Plan& plan, const SweepOptions& options,
                       Threads& threads, Stop& stop);

// On a narrow quay with many pins, the sweep's beam finds nearly all that is ever found.
bool beam_leads_sweep(const Problem& problem);

}  // namespace bap
