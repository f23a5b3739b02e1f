#include "bound/crane_prices.hpp"

#include <cmath>

#include "bound/relaxation_tuning.hpp"

namespace bap {

CranePrices::CranePrices(const Problem& problem, const Grid& grid, double usable)
    : rails_(problem),
      periods_(grid.periods),
      capacity_(static_cast<std::size_t>(rails_.size()) * periods_),
      price_(capacity_),
      best_(capacity_),
      excess_(capacity_),
      sums_(capacity_.size() + rails_.size()),
      changes_(sums_) {
  if (rails_.size() == 0) return;
  double cranes = 0;
  for (const Vessel& vessel : problem.vessels)
    cranes += vessel.modes[vessel.modes.size() / 2].cranes;
  unit_ = std::ldexp(problem.mean_rate() / std::max(1.0, cranes / problem.size()) +
                         problem.makespan_rate / (rails_[0].beyond - rails_[0].first),
                     grid.shift);

  const std::vector<Box>& boxes = problem.obstacles;
  const std::vector<int> upward =
      order_by(boxes.size(), [&](int k) { return boxes[k].first_crane; });
  const auto period_of = [&](Time time) {
    return std::min(periods_, std::max(0, time - grid.origin) >> grid.shift);
  };
  for (int rail = 0; rail < rails_.size(); ++rail) {
    const auto [first, beyond] = rails_[rail];
    double* const capacity = &capacity_[rail * periods_];
    std::fill_n(capacity, periods_, beyond - first);
    std::vector<int> reached(periods_, first);  // obstacles may share cranes
    for (const int k : upward) {
      const Box& box = boxes[k];
      if (!box.has_cranes() || box.first_crane >= beyond || box.beyond_crane <= first) continue;
      for (int period = period_of(box.begin); period < period_of(box.end); ++period) {
        const int top = std::clamp(box.beyond_crane, reached[period], beyond);
        capacity[period] -= top - std::clamp(box.first_crane, reached[period], top);
        reached[period] = top;
      }
    }
  }
  for (double& capacity : capacity_) capacity *= usable;
}

double CranePrices::income(int period) const {
  double total = 0;
  for (std::size_t cell = period; cell < cells(); cell += periods_)
    total += price_[cell] * capacity_[cell];
  return total;
}

double CranePrices::worth() const {
  double total = 0;
  for (int rail = 0; rail < rails_.size(); ++rail)
    total += rent(rail, 0, periods_) * (rails_[rail].beyond - rails_[rail].first);
  return total;
}

void CranePrices::sum() {
  for (int rail = 0; rail < rails_.size(); ++rail) {
    const auto first = price_.begin() + rail * periods_;
    std::partial_sum(first, first + periods_, sums_.begin() + rail * (periods_ + 1) + 1);
  }
}

void CranePrices::use(int rail, int begin, int end, int cranes) {
  changes_[rail * (periods_ + 1) + begin] += cranes;
  changes_[rail * (periods_ + 1) + end] -= cranes;
}

void CranePrices::blend_usage(double share, int last_period) {
  for (int rail = 0; rail < rails_.size(); ++rail) {
    double used = 0;
    for (int period = 0, cell = rail * periods_; period < periods_; ++period, ++cell) {
      used += changes_[cell + rail];
      excess_[cell] +=
          share * (used - (period < last_period ? capacity_[cell] : 0) - excess_[cell]);
    }
  }
  std::fill(changes_.begin(), changes_.end(), 0);
}

void CranePrices::take_step(double size) {
  for (int rail = 0; rail < rails_.size(); ++rail) {
    const double per_excess = size / (rails_[rail].beyond - rails_[rail].first);
    for (int cell = rail * periods_; cell < (rail + 1) * periods_; ++cell) {
      const double change = per_excess * (unit_ + price_[cell]) * excess_[cell];
      price_[cell] = std::clamp(price_[cell] + change, 0.0, kRelaxation.highest_price * unit_);
    }
  }
}

}  // namespace bap
