#pragma once

#include <deque>
#include <vector>

#include "discrete/volume.hpp"

namespace bap::discrete {

// Finds the multipliers that maximise SmoothedPaths, by L-BFGS. In a long queue all multipliers
// must move together, which steps along subgradients take very long to do. What it learns of the
// curvature is kept from run to run, so the networks should be alike.
class Lbfgs {
 public:
  // Sets the estimate's multipliers and shares, but not its bound. Returns the work done.
  Work run(Network& network, Estimate& estimate, double temperature, int steps, Stop& stop);
  static Work work_for(const Network& network, int vessels, int steps);  // about

 private:
  struct Step {
    std::vector<double> move, turn;  // of the multipliers over the temperature, and of the gradient
    double product;
  };

  std::vector<double> direction_for(std::vector<double> gradient) const;

  std::deque<Step> steps_;  // the newest last
};

}  // namespace bap::discrete
