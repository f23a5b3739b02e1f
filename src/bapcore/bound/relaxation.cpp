#include "bound/relaxation.hpp"

#include <cmath>
#include <optional>
#include <utility>

#include "bound/choices.hpp"
#include "bound/crane_prices.hpp"
#include "bound/grid.hpp"
#include "bound/relaxation_tuning.hpp"

namespace bap {
namespace {

// Moves the prices; Choices answers them.
class Relaxation {
 public:
  Relaxation(const Problem& problem, const Plan& plan, double periods_per_stay, double usable);

  // Moves the prices for at most this much work or these many steps; returns the work left.
  Work improve(Work work, int steps, StepSizes sizes, Cost target, Stop& stop);
  // Gives each position its own prices, unless that takes too many cells.
  bool refine(int most_columns, double usable);

  Cost bound() const { return problem_.scale.round_bound(best_value_); }
  Prices prices() const;
  TerminalPrices terminal_prices() const;

 private:
  void clear_cells();
  std::optional<Cost> evaluate(double most_visits, Stop& stop);
  void blend_usage(double share);
  void take_step(double size);

  const Problem& problem_;
  const Position width_;
  const Zones zones_;
  Grid grid_;
  CranePrices cranes_;
  const double price_unit_;  // the size of a typical price, for one unit of time and quay
  Choices choices_;

  // For each cell, in the grid's order.
  std::vector<double> price_, best_price_;
  std::vector<double> excess_;  // a moving average of use beyond capacity
  std::vector<double> usage_;   // working space of blend_usage()
  int last_period_ = 0;         // the relaxed makespan
  Cost best_value_ = 0;
};

Relaxation::Relaxation(const Problem& problem, const Plan& plan, double periods_per_stay,
                       double usable)
    : problem_(problem),
      width_(problem.width()),
      zones_(problem),
      grid_(zone_grid(problem, plan, zones_, periods_per_stay, usable)),
      cranes_(problem, grid_, usable),
      price_unit_(problem.mean_rate() / problem.mean_length() +
                  problem.makespan_rate / problem.width()),
      choices_(problem, zones_, grid_, cranes_) {
  clear_cells();
}

void Relaxation::clear_cells() {
  const std::size_t cells = grid_.capacity.size();
  for (auto* array : {&price_, &best_price_, &excess_}) array->assign(cells, 0);
  usage_.assign(cells + grid_.columns + grid_.periods + 1, 0);
}

bool Relaxation::refine(int most_columns, double usable) {
  std::optional<Grid> finer = position_grid(problem_, grid_, most_columns, usable);
  if (!finer) return false;
  grid_ = std::move(*finer);
  const std::vector<double> by_zone = best_price_;
  clear_cells();
  for (int zone = 0; zone < zones_.size(); ++zone) {
    const int low = zones_[zone].low / grid_.column_width,
              high = zones_[zone].high / grid_.column_width;
    for (int cell = low * grid_.periods; cell < high * grid_.periods; ++cell) {
      price_[cell] += by_zone[zone * grid_.periods + cell % grid_.periods] * grid_.column_width;
    }
  }
  best_price_ = price_;
  cranes_.return_to_best();
  choices_.move_to_columns();
  return true;
}

// The bound that the current prices give: the least total over every possible makespan.
std::optional<Cost> Relaxation::evaluate(double most_visits, Stop& stop) {
  cranes_.sum();
  choices_.take_prices(price_);
  const std::optional<Cost> value = choices_.choose_all(most_visits, stop);
  if (!value) return std::nullopt;

  const int floor_period = choices_.floor_period();
  double income = 0;
  for (int column = 0; column < grid_.columns; ++column) {
    const int first = column * grid_.periods;
    for (int cell = first; cell < first + floor_period; ++cell) {
      income += price_[cell] * grid_.capacity[cell];
    }
  }
  for (int period = 0; cranes_.cells() > 0 && period < floor_period; ++period)
    income += cranes_.income(period);
  Cost least = kInfiniteCost;
  for (int end = floor_period; end <= grid_.periods; ++end) {
    const Cost total =
        choices_.hurry_cost(end) - income + problem_.makespan_cost(grid_.time_of(end));
    if (total < least) least = total, last_period_ = end;
    if (end < grid_.periods) income += cranes_.income(end);
    for (int column = 0; column < grid_.columns && end < grid_.periods; ++column) {
      income += price_[column * grid_.periods + end] * grid_.capacity[column * grid_.periods + end];
    }
  }
  if (!choices_.end_by(last_period_, stop)) return std::nullopt;
  // PriceTables are differences of running sums, so every price counts, even that of a closed cell.
  const Cost magnitude =
      std::abs(*value) + std::abs(least) + cranes_.worth() +
      std::reduce(price_.begin(), price_.end()) * (grid_.by_position ? 1 : width_);
  return problem_.scale.safe_bound(*value + least, magnitude);
}

// Averages the current choices' overuse of each cell into excess_, as the volume algorithm does.
void Relaxation::blend_usage(double share) {
  const int stride = grid_.periods + 1;
  std::fill(usage_.begin(), usage_.end(), 0);
  for (int item = 0; item < choices_.size(); ++item) {
    const Choices::Option& option = choices_.chosen(item);
    const int end = choices_.end_of(option, option.start);
    // Only the changes in usage are marked, along time and, once refined, along the quay.
    const auto mark = [&](int column, double amount) {
      usage_[column * stride + option.start] += amount;
      usage_[column * stride + end] -= amount;
    };
    if (option.rail >= 0) cranes_.use(option.rail, option.start, end, option.mode->cranes);
    if (grid_.by_position) mark(option.column, 1), mark(option.column + option.length, -1);
    for (int zone = 0; !grid_.by_position && zone <= option.zone; ++zone) {
      if (zones_[zone].holds(zones_[option.zone])) mark(zone, option.length);
    }
  }
  cranes_.blend_usage(share, last_period_);
  for (int column = 0; column < grid_.columns; ++column) {
    double* const changes = &usage_[column * stride];
    double used = 0;
    for (int period = 0; period < grid_.periods; ++period) {
      if (grid_.by_position) changes[period + stride] += changes[period];
      used += changes[period];
      const int cell = column * grid_.periods + period;
      const double over = used - (period < last_period_ ? grid_.capacity[cell] : 0);
      excess_[cell] += share * (over - excess_[cell]);
    }
  }
}

// Each cell moves on its own scale, so a long horizon needs no more steps than a short one.
void Relaxation::take_step(double size) {
  const double unit = std::ldexp(price_unit_, grid_.shift) * grid_.column_width;
  cranes_.take_step(size);
  for (int column = 0; column < grid_.columns; ++column) {
    const double per_excess =
        grid_.by_position ? size : size / (zones_[column].high - zones_[column].low);
    for (int cell = column * grid_.periods; cell < (column + 1) * grid_.periods; ++cell) {
      const double change = per_excess * (unit + price_[cell]) * excess_[cell];
      price_[cell] = std::clamp(price_[cell] + change, 0.0, kRelaxation.highest_price * unit);
    }
  }
}

Work Relaxation::improve(Work work, int steps, StepSizes sizes, Cost target, Stop& stop) {
  const double most_visits = work * kRelaxation.visits_per_work;
  choices_.reset_visits();
  for (int step = 0; step < steps; ++step) {
    const std::optional<Cost> value = evaluate(most_visits, stop);
    if (!value) break;
    if (*value > best_value_) {
      best_value_ = *value;
      best_price_ = price_;
      cranes_.keep_as_best();
    }
    if (bound() >= target) return 0;
    const double progress =
        std::max(choices_.visits() / most_visits, static_cast<double>(step) / steps);
    blend_usage(sizes.blend);
    const double last = std::min(sizes.last, sizes.finish * progress / (step + 1));
    take_step(sizes.first * std::pow(last / sizes.first, progress));
  }
  return work - choices_.visits() / kRelaxation.visits_per_work;
}

Prices Relaxation::prices() const {
  Prices prices{grid_.origin, grid_.shift, grid_.periods, best_price_};
  for (double& price : prices.values) price = std::ldexp(price, -grid_.shift);
  return prices;
}

TerminalPrices Relaxation::terminal_prices() const {
  TerminalPrices prices{grid_.origin,       grid_.shift, grid_.periods, grid_.columns,
                        grid_.column_width, best_price_, cranes_.best()};
  if (!grid_.by_position) {  // the first zone is the whole quay
    prices.columns = 1;
    prices.column_width = problem_.width();
    prices.quay.resize(grid_.periods);
    for (double& price : prices.quay) price *= prices.column_width;
  }
  return prices;
}

// Where positions must share columns anyway, long vessels lose little by wide ones.
int suitable_columns(const Problem& problem) {
  if (problem.width() <= kRelaxation.fine_columns) return problem.width();
  const double columns = kRelaxation.columns_per_length * problem.width() / problem.mean_length();
  return static_cast<int>(std::min<double>(kRelaxation.fine_columns, std::ceil(columns)));
}

}  // namespace

Cost lagrangian_bound(const Problem& problem, const Plan& plan, Work work, Stop& stop) {
  const Cost target =
      std::min(problem.scale.improvement_limit(problem.cost(plan)), problem.miss_cost);
  Relaxation relaxation(problem, plan, kRelaxation.fine_periods, 1);
  const Work left =
      relaxation.improve(work, kRelaxation.zone_steps, kRelaxation.fine_by_zone, target, stop);
  const int columns = suitable_columns(problem);
  if (left > work * kRelaxation.left_to_refine && relaxation.refine(columns, 1)) {
    relaxation.improve(left, kRelaxation.position_steps, kRelaxation.fine_by_position, target,
                       stop);
  }
  return relaxation.bound();
}

Prices estimate_prices(const Problem& problem, const Plan& plan, double usable, Work work,
                       Stop& stop) {
  Relaxation relaxation(problem, plan, kRelaxation.rough_periods, usable);
  relaxation.improve(work, kRelaxation.rough_steps, kRelaxation.by_zone, kInfiniteCost, stop);
  return relaxation.prices();
}

TerminalPrices estimate_terminal_prices(const Problem& problem, const Plan& plan, double usable,
                                        Work work, Stop& stop) {
  Relaxation relaxation(problem, plan, kRelaxation.rough_periods, usable);
  const Work left = relaxation.improve(work, kRelaxation.rough_zone_steps, kRelaxation.by_zone,
                                       kInfiniteCost, stop);
  if (left > work * kRelaxation.left_to_refine &&
      relaxation.refine(kRelaxation.rough_columns, usable)) {
    relaxation.improve(left, kRelaxation.rough_steps, kRelaxation.by_position, kInfiniteCost, stop);
  }
  return relaxation.terminal_prices();
}

}  // namespace bap
