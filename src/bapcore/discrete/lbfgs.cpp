#include "discrete/lbfgs.hpp"

#include <cmath>
#include <numeric>
#include <optional>

#include "discrete/smoothed_paths.hpp"

namespace bap::discrete {
namespace {

// Distances between multipliers are in temperatures.
struct LbfgsTuning {
  std::size_t memory = 30;
  double longest_move = 5;
  double furthest_from_anchor = 10;
  double least_gain = 1e-4;  // of a move, as a share of what the slope promises
  double retreat = 0.3;      // the factor on a move that gains less
  int most_retreats = 8;
  double settled = 0.003;    // it ends once no vessel lacks more, or has more to spare
  Work arc_work = 0.005;     // for one arc in one evaluation
  Work anchor_work = 0.025;  // and in setting the paths up
  Work vessel_work = 0.08;   // for one vessel in one step
};
constexpr LbfgsTuning kLbfgs;

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void add_times(std::vector<double>& sum, double factor, const std::vector<double>& term) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
}

double largest_in(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

}  // namespace

std::vector<double> Lbfgs::direction_for(std::vector<double> gradient) const {
  std::vector<double> factors(steps_.size());
  for (std::size_t k = steps_.size(); k-- > 0;) {
    factors[k] = dot(steps_[k].move, gradient) / steps_[k].product;
    add_times(gradient, -factors[k], steps_[k].turn);
  }
  if (steps_.empty()) return gradient;
  const double scale = steps_.back().product / dot(steps_.back().turn, steps_.back().turn);
  for (double& value : gradient) value *= scale;
  for (std::size_t k = 0; k < steps_.size(); ++k) {
    const Step& step = steps_[k];
    add_times(gradient, factors[k] - dot(step.turn, gradient) / step.product, step.move);
  }
  return gradient;
}

Work Lbfgs::work_for(const Network& network, int vessels, int steps) {
  return (kLbfgs.anchor_work + steps * kLbfgs.arc_work) *
             static_cast<double>(network.arcs().size()) +
         steps * vessels * kLbfgs.vessel_work;
}

Work Lbfgs::run(Network& network, Estimate& estimate, double temperature, int steps, Stop& stop) {
  const auto arcs = static_cast<double>(network.arcs().size());
  std::vector<double>& multipliers = estimate.multipliers;
  std::vector<double> anchor, subgradient, trial, trial_subgradient;
  std::optional<SmoothedPaths> paths;
  Cost value = 0;
  Work work = 0;
  const auto set_anchor = [&] {
    value = paths.emplace(network, anchor = multipliers, temperature)
                .evaluate(multipliers, subgradient);
    work += (kLbfgs.anchor_work + kLbfgs.arc_work) * arcs;
  };
  set_anchor();
  for (int step = 0; step < steps && largest_in(subgradient) > kLbfgs.settled && !stop.due();
       ++step) {
    std::vector<double> move = direction_for(subgradient);
    const double promise = dot(move, subgradient) * temperature;
    double size = std::min(1.0, kLbfgs.longest_move / largest_in(move));
    Cost reached = 0;
    int retreats = 0;
    for (; retreats < kLbfgs.most_retreats; ++retreats, size *= kLbfgs.retreat) {
      add_times(trial = multipliers, size * temperature, move);
      reached = paths->evaluate(trial, trial_subgradient);
      work += kLbfgs.arc_work * arcs;
      if (reached > value + kLbfgs.least_gain * size * promise &&
          std::isfinite(dot(move, trial_subgradient)))
        break;
    }
    if (retreats == kLbfgs.most_retreats) {
      set_anchor();
      if (steps_.empty()) break;
      steps_.clear();
      continue;
    }
    for (double& entry : move) entry *= size;
    add_times(subgradient, -1, trial_subgradient);
    if (const double product = dot(move, subgradient); product > 1e-12) {
      if (steps_.size() == kLbfgs.memory) steps_.pop_front();
      steps_.push_back({std::move(move), subgradient, product});
    }
    multipliers = trial;
    subgradient = trial_subgradient;
    value = reached;
    work += kLbfgs.vessel_work * static_cast<double>(multipliers.size());
    add_times(trial, -1, anchor);
    if (largest_in(trial) > kLbfgs.furthest_from_anchor * temperature) set_anchor();
  }
  estimate.shares = paths->shares();
  return work;
}

}  // namespace bap::discrete
