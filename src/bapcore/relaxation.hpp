#pragma once

#include <vector>

#include "problem.hpp"
#include "stop.hpp"

namespace bap {

// What one unit of quay is worth for one unit of time, in periods of 2^shift from `origin`.
struct Prices {
  Time origin = 0;
  int shift = 0;
  int periods = 0;
  std::vector<double> values;  // all the periods of one of the problem's Zones, then of the next
};

// Both functions relax the problem in the Lagrangian way: vessels may overlap, but pay for the
// cells of time and quay that they use. `plan` is any valid plan, and sets the horizon.

// A lower bound from one price a period and zone (the capacity relaxation) and then, with the work
// that is left, one price a period and position.
Cost lagrangian_bound(const Problem& problem, const Plan& plan, Work work, Stop& stop);

// Rough prices that steer a search. Vessels never fill a quay, so only `usable` of it is for sale.
Prices estimate_prices(const Problem& problem, const Plan& plan, double usable, Work work,
                       Stop& stop);

// A closed-form bound that pours each vessel's area into the quay like a fluid. It is tight where
// the queue is so long that prices take too many steps to settle.
Cost fluid_bound(const Problem& problem);

}  // namespace bap
