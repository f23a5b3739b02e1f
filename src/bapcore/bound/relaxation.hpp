#pragma once

#include <vector>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// The Lagrangian relaxation: vessels may overlap, but pay for the cells of time and quay that they
// use, so each finds its cheapest placement alone. Step by step, prices rise where cells are
// overused and fall where they are idle.
//
// Invariant: for any prices that are not negative, the vessels' least totals minus the price of all
// capacity is a lower bound. The steps can therefore end at any time.

// What one unit of quay is worth for one unit of time, in periods of 2^shift from `origin`.
struct Prices {
  Time origin = 0;
  int shift = 0;
  int periods = 0;
  std::vector<double> values;  // all the periods of one of the problem's Zones, then of the next
};

// The same for a terminal, where places differ and cranes have prices too. These are for a whole
// period and column, or a whole period and crane.
struct TerminalPrices {
  Time origin = 0;
  int shift = 0;
  int periods = 0;
  int columns = 1;
  Position column_width = kNever;
  std::vector<double> quay;    // all the periods of one column, then of the next
  std::vector<double> cranes;  // likewise for the problem's Rails
};

// In these functions `plan` is any valid plan, and sets the horizon.

// A lower bound from one price a period and zone (the capacity relaxation) and then, with the work
// that is left, one price a period and position.
Cost lagrangian_bound(const Problem& problem, const Plan& plan, Work work, Stop& stop);

// Rough prices that steer a search. Vessels never fill a quay, so only `usable` of it is for sale.
Prices estimate_prices(const Problem& problem, const Plan& plan, double usable, Work work,
                       Stop& stop);
TerminalPrices estimate_terminal_prices(const Problem& problem, const Plan& plan, double usable,
                                        Work work, Stop& stop);

}  // namespace bap
