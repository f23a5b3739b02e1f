#pragma once

#include <span>
#include <vector>

#include "discrete/network.hpp"

namespace bap::discrete {

// The Network's bound with a soft minimum: each slot takes every path, with a chance that falls
// exponentially with its cost over a temperature. That is smooth in the rewards, and the chances
// tell how likely each arc is in a good plan.
//
// Chances are kept relative to the cheapest paths at the rewards given here, or they would
// overflow. So it serves only for rewards near those. The network must outlive it, unchanged.
class SoftPaths {
 public:
  SoftPaths(Network& network, std::span<const double> rewards, double temperature);

  // The value, or minus infinity if the rewards are too far off. `lack` is its gradient: one less
  // the times that each vessel is served, on average.
  Cost evaluate(std::span<const double> rewards, std::vector<double>& lack);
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
