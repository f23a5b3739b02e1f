#pragma once

#include <optional>
#include <vector>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// Steps shrink geometrically from first to last; `blend` is the newest subgradient's share.
struct StepSizes {
  double first, last, blend;
  // The last is at most this over the number of steps. A long queue has high prices, and needs
  // that.
  double finish = kInfiniteCost;
  double most_excess = kInfiniteCost;  // in a row's sizes: more moves a price no further
};

// A price for each period of some rows, such as the columns of a quay, its cranes, or a pool.
//
// Invariant: no price is negative.
class PriceSheet {
 public:
  // In a `stacked` sheet, a use of one row holds for all later ones, and rents add up over rows.
  explicit PriceSheet(int periods = 0, bool stacked = false)
      : periods_(periods), stacked_(stacked) {}

  // `size` is all that there is of it, and `unit` a typical price. Returns its capacities.
  std::span<double> add_row(double size, double unit);
  int rows() const { return static_cast<int>(rows_.size()); }

  // All the periods of one row, then of the next.
  std::vector<double> capacity, price, best;

  void sum();

  // These are for the prices last summed. A stacked sheet's sums are of the rows before this one,
  // and it has one more.
  const double* sums(int row) const { return &sums_[row * (periods_ + 1)]; }
  double rent(int row, int begin, int end) const { return sums(row)[end] - sums(row)[begin]; }

  double income(int period) const;  // from all capacity
  double income() const;
  double worth() const;  // of all rows at their sizes, which limits the rounding of any rent

  void use(int row, int begin, int end, double amount) {
    changes_[row * (periods_ + 1) + begin] += amount;
    changes_[row * (periods_ + 1) + end] -= amount;
  }

  // Moves the prices by what was used, and forgets that. From `last_period` on there is no
  // capacity.
  void take_step(double size, const StepSizes& sizes, int last_period);

 private:
  struct Row {
    double size, unit;
  };

  int periods_;
  bool stacked_;
  std::vector<Row> rows_;
  std::vector<double> excess_;          // a moving average of use beyond capacity, in sizes
  std::vector<double> sums_, changes_;  // with one more row, and one more period in each
};

// Raises a Lagrangian bound: prices rise where cells are overused, and fall where they are idle.
// The subgradients are averaged, as in the volume algorithm.
class PriceAscent {
 public:
  // For at most this much work or these many steps, or until the bound reaches the target. Returns
  // the work that is left.
  Work ascend(Work work, int steps, const StepSizes& sizes, Cost target, Stop& stop);

  Cost bound() const { return scale_.round_bound(best_value_); }

 protected:
  PriceAscent(const Problem& problem, std::vector<PriceSheet*> sheets)
      : scale_(problem.scale), sheets_(std::move(sheets)) {}
  ~PriceAscent() = default;

  // The bound at the sheets' prices, with the vessels' uses entered in them. None if it is stopped,
  // or gives up because work() has passed `most`.
  virtual std::optional<Cost> evaluate(Work most, Stop& stop) = 0;
  virtual Work work() const = 0;  // so far

  int last_period_ = kNever;  // the relaxed makespan

 private:
  const CostScale scale_;
  const std::vector<PriceSheet*> sheets_;
  Cost best_value_ = 0;
};

// A bound need not rise beyond this, given a plan.
inline Cost bound_target(const Problem& problem, const Plan& plan) {
  return std::min(problem.scale.improvement_limit(problem.cost(plan)), problem.miss_cost);
}

}  // namespace bap
