#pragma once

#include <span>
#include <vector>

#include "discrete/network.hpp"

namespace bap::discrete {

// The Network's bound with a smoothed minimum: each berth takes every path, with a chance that
// falls exponentially with its cost over a temperature. That is smooth in the multipliers, and the
// chances tell how likely each arc is in a good plan.
//
// Chances are kept relative to the cheapest paths at the multipliers given here, or they would
// overflow. So it serves only for multipliers near those. The network must outlive it, unchanged.
class SmoothedPaths {
 public:
  SmoothedPaths(Network& network, std::span<const double> multipliers, double temperature);

  // The value, or minus infinity if the multipliers are too far off. `subgradient` is its gradient:
  // one less the times that each vessel is served, on average.
  Cost evaluate(std::span<const double> multipliers, std::vector<double>& subgradient);
  // How much each arc was used in the last evaluation.
  const std::vector<float>& shares() const { return shares_; }

 private:
  struct Fork {
    double take, pass;  // the weights of using an arc, and of going on to the one after it
    int vessel, next;
  };

  const Network& network_;
  double temperature_;
  std::vector<double> anchor_;
  Cost anchor_value_;
  std::vector<Fork> forks_;  // by arc
  std::vector<double> boosts_, onward_, arriving_;
  std::vector<float> shares_;
};

}  // namespace bap::discrete
