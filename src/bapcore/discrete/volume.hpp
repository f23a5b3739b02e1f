#pragma once

#include <vector>

#include "discrete/network.hpp"
#include "support/stop.hpp"

namespace bap::discrete {

struct Estimate {
  std::vector<double> multipliers;  // by vessel
  Cost bound = 0;                   // that they give
  std::vector<float> shares;        // by arc: how much the recent paths used it
};

// The volume algorithm (Barahona and Anbil, 2000): moves the multipliers along a moving average of
// the subgradients. The same average of the paths approaches the optimum of the linear relaxation.
// It ends after these steps or once the bound reaches `enough`; `aim` is a value that it cannot
// pass by much. The network is left evaluated at the multipliers returned. Returns the work done.
Work volume_algorithm(Network& network, Estimate& estimate, int steps, double boldness, Cost aim,
                      Cost enough, Stop& stop);

}  // namespace bap::discrete
