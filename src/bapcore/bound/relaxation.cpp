#include "bound/relaxation.hpp"

#include <cmath>
#include <optional>
#include <utility>

#include "bound/choices.hpp"
#include "bound/grid.hpp"
#include "bound/relaxation_tuning.hpp"

namespace bap {
namespace {

// A row for each rail. It asks only that no more cranes are at work than there are, so it lets them
// pass each other.
PriceSheet crane_sheet(const Problem& problem, const Grid& grid, double usable) {
  PriceSheet sheet(grid.periods);
  const Rails rails(problem);
  if (rails.size() == 0) return sheet;
  double cranes = 0;
  for (const Vessel& vessel : problem.vessels)
    cranes += vessel.modes[vessel.modes.size() / 2].cranes;
  const double unit = problem.mean_rate() / std::max(1.0, cranes / problem.size()) +
                      problem.makespan_rate / (rails[0].beyond - rails[0].first);
  const std::vector<Box>& boxes = problem.obstacles;
  const std::vector<int> upward =
      order_by(boxes.size(), [&](int k) { return boxes[k].first_crane; });
  const auto period_of = [&](Time time) {
    return std::min(grid.periods, std::max(0, time - grid.origin) >> grid.shift);
  };
  for (int rail = 0; rail < rails.size(); ++rail) {
    const auto [first, beyond] = rails[rail];
    const std::span<double> capacity = sheet.add_row(beyond - first, std::ldexp(unit, grid.shift));
    std::ranges::fill(capacity, beyond - first);
    std::vector<int> reached(grid.periods, first);  // obstacles may share cranes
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
  for (double& capacity : sheet.capacity) capacity *= usable;
  return sheet;
}

// Sets the prices; Choices answers them.
class Relaxation final : public PriceAscent {
 public:
  Relaxation(const Problem& problem, const Plan& plan, double periods_per_stay, double usable)
      : PriceAscent(problem, {&quay_, &cranes_}),
        problem_(problem),
        zones_(problem),
        grid_(zone_grid(problem, plan, zones_, periods_per_stay, usable)),
        quay_(quay_sheet()),
        cranes_(crane_sheet(problem, grid_, usable)),
        choices_(problem, zones_, grid_, cranes_) {}

  // Gives each position its own prices, unless that takes too many cells.
  bool refine(int most_columns, double usable);

  Prices prices() const;
  TerminalPrices terminal_prices() const;

 private:
  PriceSheet quay_sheet() const;
  std::optional<Cost> evaluate(Work most, Stop& stop) override;
  Work work() const override { return choices_.visits() / kRelaxation.visits_per_work; }
  void enter_uses();

  const Problem& problem_;
  const Zones zones_;
  Grid grid_;
  PriceSheet quay_, cranes_;
  Choices choices_;
};

PriceSheet Relaxation::quay_sheet() const {
  PriceSheet sheet(grid_.periods, grid_.by_position);
  const double unit =
      problem_.mean_rate() / problem_.mean_length() + problem_.makespan_rate / problem_.width();
  for (int column = 0; column < grid_.columns; ++column)
    sheet.add_row(grid_.by_position ? 1 : zones_[column].high - zones_[column].low,
                  std::ldexp(unit, grid_.shift) * grid_.column_width);
  sheet.capacity = grid_.capacity;
  return sheet;
}

bool Relaxation::refine(int most_columns, double usable) {
  std::optional<Grid> finer = position_grid(problem_, grid_, most_columns, usable);
  if (!finer) return false;
  grid_ = std::move(*finer);
  const std::vector<double> by_zone = std::exchange(quay_, quay_sheet()).best;
  for (int zone = 0; zone < zones_.size(); ++zone) {
    const int low = zones_[zone].low / grid_.column_width,
              high = zones_[zone].high / grid_.column_width;
    for (int cell = low * grid_.periods; cell < high * grid_.periods; ++cell)
      quay_.price[cell] +=
          by_zone[zone * grid_.periods + cell % grid_.periods] * grid_.column_width;
  }
  quay_.best = quay_.price;
  cranes_.price = cranes_.best;
  choices_.move_to_columns();
  return true;
}

// The least total over every possible makespan.
std::optional<Cost> Relaxation::evaluate(Work most, Stop& stop) {
  cranes_.sum();
  choices_.take_prices(quay_.price);
  const std::optional<Cost> value = choices_.choose_all(most * kRelaxation.visits_per_work, stop);
  if (!value) return std::nullopt;
  Cost least = kInfiniteCost;
  double income = quay_.income() + cranes_.income();
  const Cost magnitude =
      std::abs(*value) + income + cranes_.worth() +
      // Rents are differences of running sums, so every price counts, even that of a closed cell.
      std::reduce(quay_.price.begin(), quay_.price.end()) *
          (grid_.by_position ? 1 : zones_[0].high);
  for (int end = grid_.periods; end >= choices_.floor_period(); --end) {
    if (end < grid_.periods) income -= quay_.income(end) + cranes_.income(end);
    const Cost total =
        choices_.hurry_cost(end) - income + problem_.makespan_cost(grid_.time_of(end));
    if (total <= least) least = total, last_period_ = end;
  }
  if (!choices_.end_by(last_period_, stop)) return std::nullopt;
  enter_uses();
  return problem_.scale.safe_bound(*value + least, magnitude + std::abs(least));
}

void Relaxation::enter_uses() {
  for (int item = 0; item < choices_.size(); ++item) {
    const Choices::Option& option = choices_.chosen(item);
    const int start = option.start, end = choices_.end_of(option, start);
    if (option.rail >= 0) cranes_.use(option.rail, start, end, option.mode->cranes);
    if (grid_.by_position) {
      quay_.use(option.column, start, end, 1);
      quay_.use(option.column + option.length, start, end, -1);
    }
    for (int zone = 0; !grid_.by_position && zone <= option.zone; ++zone) {
      if (zones_[zone].holds(zones_[option.zone])) quay_.use(zone, start, end, option.length);
    }
  }
}

Prices Relaxation::prices() const {
  Prices prices{grid_.origin, grid_.shift, grid_.periods, quay_.best};
  for (double& price : prices.values) price = std::ldexp(price, -grid_.shift);
  return prices;
}

TerminalPrices Relaxation::terminal_prices() const {
  TerminalPrices prices{grid_.origin,       grid_.shift, grid_.periods, grid_.columns,
                        grid_.column_width, quay_.best,  cranes_.best};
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
  const Cost target = bound_target(problem, plan);
  Relaxation relaxation(problem, plan, kRelaxation.fine_periods, 1);
  const Work left =
      relaxation.ascend(work, kRelaxation.zone_steps, kRelaxation.fine_by_zone, target, stop);
  const int columns = suitable_columns(problem);
  if (left > work * kRelaxation.left_to_refine && relaxation.refine(columns, 1)) {
    relaxation.ascend(left, kRelaxation.position_steps, kRelaxation.fine_by_position, target, stop);
  }
  return relaxation.bound();
}

Prices estimate_prices(const Problem& problem, const Plan& plan, double usable, Work work,
                       Stop& stop) {
  Relaxation relaxation(problem, plan, kRelaxation.rough_periods, usable);
  relaxation.ascend(work, kRelaxation.rough_steps, kRelaxation.by_zone, kInfiniteCost, stop);
  return relaxation.prices();
}

TerminalPrices estimate_terminal_prices(const Problem& problem, const Plan& plan, double usable,
                                        Work work, Stop& stop) {
  Relaxation relaxation(problem, plan, kRelaxation.rough_periods, usable);
  const Work left = relaxation.ascend(work, kRelaxation.rough_zone_steps, kRelaxation.by_zone,
                                      kInfiniteCost, stop);
  if (left > work * kRelaxation.left_to_refine &&
      relaxation.refine(kRelaxation.rough_columns, usable)) {
    relaxation.ascend(left, kRelaxation.rough_steps, kRelaxation.by_position, kInfiniteCost, stop);
  }
  return relaxation.terminal_prices();
}

}  // namespace bap
