#include "discrete/smoothed_paths.hpp"

#include <cmath>

namespace bap::discrete {
namespace {

constexpr double kLeastExponent = -120;  // weights end there, since subnormal numbers are slow
constexpr double kTrace = 1e-150;        // added to sums for the same reason
constexpr double kLargestSum = 1e100;

}  // namespace

SmoothedPaths::SmoothedPaths(Network& network, std::span<const double> multipliers,
                             double temperature)
    : network_(network),
      temperature_(temperature),
      anchor_(multipliers.begin(), multipliers.end()),
      boosts_(multipliers.size()),
      onward_(network.arcs().size() + 1),
      arriving_(onward_.size()),
      shares_(network.arcs().size()) {
  std::vector<int> path;
  anchor_value_ = network.evaluate(multipliers, path);
  const auto weight = [&](Cost excess) {
    return excess <= 0 ? 1 : std::exp(std::max(kLeastExponent, -excess / temperature));
  };
  const std::span<const int> firsts = network.firsts();
  forks_.reserve(shares_.size());
  for (std::size_t k = 0; k + 1 < firsts.size(); ++k) {
    const Cost* const onward = network.onward(k);
    for (int a = firsts[k]; a < firsts[k + 1]; ++a) {
      const Arc& arc = network.arcs()[a];
      forks_.push_back({weight(arc.cost - multipliers[arc.vessel] + onward[arc.next] - onward[a]),
                        weight(onward[a + 1] - onward[a]), arc.vessel, arc.next});
    }
  }
}

Cost SmoothedPaths::evaluate(std::span<const double> multipliers,
                             std::vector<double>& subgradient) {
  Cost value = anchor_value_;
  for (std::size_t i = 0; i < multipliers.size(); ++i) {
    value += multipliers[i] - anchor_[i];
    boosts_[i] = std::exp((multipliers[i] - anchor_[i]) / temperature_);
  }
  subgradient.assign(multipliers.size(), 1);
  const std::span<const int> firsts = network_.firsts();
  for (std::size_t k = 0; k + 1 < firsts.size(); ++k) {
    const int first = firsts[k], beyond = firsts[k + 1];
    double sum = onward_[beyond] = 1;
    for (int a = beyond - 1; a >= first; --a) {
      const Fork& fork = forks_[a];
      onward_[a] = sum =
          sum * fork.pass + (fork.take * boosts_[fork.vessel] * onward_[fork.next] + kTrace);
    }
    if (!(sum < kLargestSum && sum > 1 / kLargestSum)) return -kInfiniteCost;
    const int berths = network_.berths_in(network_.arcs()[first].group);
    value -= berths * temperature_ * std::log(sum);

    std::fill(arriving_.begin() + first, arriving_.begin() + beyond + 1, kTrace / sum);
    double reach = berths / sum;
    for (int a = first; a < beyond; ++a) {
      const Fork& fork = forks_[a];
      reach += arriving_[a];
      const double taking = reach * fork.take * boosts_[fork.vessel];
      const double share = taking * onward_[fork.next];
      arriving_[fork.next] += taking;
      subgradient[fork.vessel] -= share;
      shares_[a] = static_cast<float>(share + 1e-30);
      reach *= fork.pass;
    }
  }
  return value;
}

}  // namespace bap::discrete
