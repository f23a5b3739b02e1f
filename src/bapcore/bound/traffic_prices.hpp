#pragma once

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// The Lagrangian relaxation of a coupled problem. Time is cut into periods, and at the last moment
// of each there is a price on every resource, link, berth and quay. Each vessel then takes
// its cheapest place, start and end alone, and pays for the moments that it is sure to cover.
//
// Invariant: for any prices that are not negative, the vessels' least totals minus the price of all
// capacity is a lower bound. Cranes and the makespan are left out, which only lowers it.
//
// `plan` is any plan that fits, and sets the horizon.
Cost traffic_price_bound(const Problem& problem, const Plan& plan, Work work, Stop& stop);

}  // namespace bap
