#pragma once

#include <vector>

#include "bound/grid.hpp"
#include "model/rails.hpp"

namespace bap {

// The part of the Lagrangian relaxation that is about cranes: a price for each rail and period. It
// asks only that no more are at work than there are, so it lets them pass each other.
class CranePrices {
 public:
  CranePrices(const Problem& problem, const Grid& grid, double usable);

  std::size_t cells() const { return price_.size(); }
  int rail_of(const Mode& mode) const { return mode.cranes > 0 ? rails_.of(mode) : -1; }

  // For one crane, between two periods, at the prices last summed.
  double rent(int rail, int begin, int end) const {
    return sums_[rail * (periods_ + 1) + end] - sums_[rail * (periods_ + 1) + begin];
  }
  double income(int period) const;
  double worth() const;  // of all cranes in all periods, at the prices last summed
  const std::vector<double>& best() const { return best_; }

  void sum();
  void keep_as_best() { best_ = price_; }
  void return_to_best() { price_ = best_; }
  void use(int rail, int begin, int end, int cranes);
  // Averages in, and forgets, what was used. From `last_period` on there is no capacity.
  void blend_usage(double share, int last_period);
  void take_step(double size);

 private:
  const Rails rails_;
  const int periods_;
  double unit_ = 0;  // a typical price
  std::vector<double> capacity_, price_, best_,
      excess_;                          // all the periods of a rail, then the next
  std::vector<double> sums_, changes_;  // with one more period for each rail
};

}  // namespace bap
