#include "discrete/volume.hpp"

#include <cmath>

namespace bap::discrete {
namespace {

struct VolumeTuning {
  double first_blend = 0.1;  // the newest path's share of the average, which falls to the next
  double last_blend = 0.02;
  double growth = 1.1;   // of the step, after a success that points the same way
  double shrink = 0.66;  // after so many failures in a row
  int patience = 15;
  double most_boldness = 2;
  Work arc_work = 0.0016;   // for one arc in one step
  Work vessel_work = 0.02;  // and one vessel
};
constexpr VolumeTuning kVolume;

}  // namespace

Work volume_algorithm(Network& network, Estimate& estimate, int steps, double boldness, Cost aim,
                      Cost enough, Stop& stop) {
  const std::span<const Arc> arcs = network.arcs();
  const std::size_t count = estimate.multipliers.size();
  const Work step_work = kVolume.arc_work * static_cast<double>(arcs.size()) +
                         kVolume.vessel_work * static_cast<double>(count);
  std::vector<double> trial = estimate.multipliers, direction(count), subgradient(count),
                      shares(arcs.size());
  std::vector<int> path;
  double weight = 1;  // shares are kept multiplied by this, so that only a path's own need change
  Pacer pacer(stop);
  int step = 0;
  for (int failures = 0; step < std::max(1, steps); ++step) {
    const Cost value = network.evaluate(trial, path);
    const double blend =
        step == 0
            ? 1
            : std::max(1.0 / (step + 1),
                       kVolume.first_blend * std::pow(kVolume.last_blend / kVolume.first_blend,
                                                      static_cast<double>(step) / steps));
    if (step > 0) weight /= 1 - blend;
    std::fill(subgradient.begin(), subgradient.end(), 1);
    for (const int a : path) {
      const int uses = network.berths_in(arcs[a].group);
      subgradient[arcs[a].vessel] -= uses;
      shares[a] += blend * weight * uses;
    }
    double agreement = 0, norm = 0;
    for (std::size_t i = 0; i < count; ++i) {
      agreement += subgradient[i] * direction[i];
      direction[i] += blend * (subgradient[i] - direction[i]);
      norm += direction[i] * direction[i];
    }
    if (step == 0 || value > estimate.bound) {
      estimate.bound = value;
      estimate.multipliers = trial;
      if (agreement > 0) boldness = std::min(kVolume.most_boldness, boldness * kVolume.growth);
      failures = 0;
    } else if (++failures % kVolume.patience == 0) {
      boldness *= kVolume.shrink;
    }
    if (estimate.bound >= enough || norm < 1e-12 || weight > 1e200 || pacer.due(20 * step_work))
      break;
    const double size = boldness * (aim - estimate.bound) / norm;
    for (std::size_t i = 0; i < count; ++i)
      trial[i] = estimate.multipliers[i] + size * direction[i];
  }
  network.evaluate(estimate.multipliers, path);
  estimate.shares.resize(arcs.size());
  for (std::size_t a = 0; a < arcs.size(); ++a)
    estimate.shares[a] = static_cast<float>(shares[a] / weight);
  return (step + 4) * step_work;
}

}  // namespace bap::discrete
