#pragma once

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// A Lagrangian bound for moving cranes. Each period has a price on the time of each rail's cranes
// and of each pool's gangs, and on the time of each column of the quay. A vessel alone takes its
// cheapest start, end and position, and pays for them.
//
// Its crane time for a start and an end is bounded through a second multiplier, on its work: for
// any worth w of that, the rent is at least w x left + the integral of min(0, price x q - w x pace
// of q), over all its q. That holds also where it must keep its least cranes, pauses, or is out of
// a crane's reach, since those only forbid. Traffic and the makespan are left out likewise.
//
// `plan` is any plan that fits, and sets the horizon.
Cost crane_price_bound(const Problem& problem, const Plan& plan, Work work, Stop& stop);

}  // namespace bap
