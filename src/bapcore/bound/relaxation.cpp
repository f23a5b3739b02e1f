#include "bound/relaxation.hpp"

#include <cmath>
#include <optional>

#include "bound/grid.hpp"
#include "bound/relaxation_tuning.hpp"

namespace bap {
namespace {

class Relaxation {
 public:
  Relaxation(const Problem& problem, const Plan& plan, double periods_per_stay, double usable);

  // Moves the prices for at most this much work or these many steps; returns the work left.
  Work improve(Work work, int steps, Cost target, Stop& stop);
  // Gives each position its own prices, unless that takes too many cells.
  bool refine();

  Cost bound() const { return problem_.round_bound(best_value_); }
  Prices prices() const;

 private:
  // A vessel in the units of the grid.
  struct Item {
    int release, duration, length, zone;
    std::vector<Stretch> stretches;
    int start, column;  // the cheapest choice at the current prices
  };

  // The two rows of sums_ whose difference is what the item pays, for each unit of its demand.
  std::pair<const double*, const double*> rows(const Item& item, int column) const {
    const int low = grid_.by_position ? column : 0;
    const int high = grid_.by_position ? column + item.length : item.zone + 1;
    return {&sums_[low * (grid_.periods + 1)], &sums_[high * (grid_.periods + 1)]};
  }
  double demand(const Item& item) const { return grid_.by_position ? 1 : item.length; }

  void clear_cells();
  void sum_prices();
  Cost item_cost(int index, int start) const;
  double price_at(const Item& item, int start, int column) const;
  int fill_offers(int index, int deadline);
  Cost choose(int index, int deadline);
  std::optional<Cost> evaluate(double most_visits, Stop& stop);
  void blend_usage(double share);
  void take_step(double size);

  const Problem& problem_;
  const Zones zones_;
  Grid grid_;
  const double price_unit_;  // the size of a typical price, for one unit of time and quay
  std::vector<Item> items_;

  // For each cell, in the grid's order.
  std::vector<double> price_, best_price_;
  std::vector<double> excess_;  // a moving average of use beyond capacity
  // Prefix sums of price_ over time, and over columns or enclosing zones.
  std::vector<double> sums_;
  std::vector<double> usage_;       // working space of blend_usage()
  std::vector<double> offers_;      // for each start, the least total of the item in hand
  std::vector<double> hurry_cost_;  // for each makespan, what the items lose by ending within it
  int floor_period_;                // ending earlier saves nothing
  int last_period_ = 0;             // the relaxed makespan
  double visits_ = 0;
  Cost best_value_ = 0;
};

Relaxation::Relaxation(const Problem& problem, const Plan& plan, double periods_per_stay,
                       double usable)
    : problem_(problem),
      zones_(problem),
      grid_(zone_grid(problem, plan, zones_, periods_per_stay, usable)),
      price_unit_(problem.mean_rate() / problem.mean_length() +
                  problem.makespan_rate / problem.width()) {
  floor_period_ =
      problem.makespan_rate > 0
          ? std::min(grid_.periods, (problem.makespan_floor - grid_.origin) >> grid_.shift)
          : grid_.periods;
  for (const Vessel& vessel : problem.vessels) {
    const int release = (vessel.release - grid_.origin) >> grid_.shift;
    items_.push_back({release,
                      vessel.duration >> grid_.shift,
                      vessel.length,
                      zones_.of(vessel),
                      {{0, 0}},
                      release,
                      0});
  }
  offers_.resize(grid_.periods + 1);
  hurry_cost_.resize(grid_.periods + 1);
  clear_cells();
}

void Relaxation::clear_cells() {
  const std::size_t cells = grid_.capacity.size();
  for (auto* array : {&price_, &best_price_, &excess_}) array->assign(cells, 0);
  sums_.assign(cells + grid_.columns + grid_.periods + 1, 0);
  usage_.assign(sums_.size(), 0);
}

bool Relaxation::refine() {
  std::optional<Grid> finer = position_grid(problem_, grid_);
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
  for (int i = 0; i < problem_.size(); ++i) {
    Item& item = items_[i];
    item.length /= grid_.column_width;
    item.stretches = problem_.vessels[i].stretches;
    for (Stretch& stretch : item.stretches) {
      stretch = {stretch.first / grid_.column_width, stretch.last / grid_.column_width};
    }
    item.column = item.stretches.front().first;
  }
  return true;
}

Cost Relaxation::item_cost(int index, int start) const {
  const Vessel& vessel = problem_.vessels[index];
  return vessel.cost(std::max(grid_.time_of(start), vessel.release));
}

double Relaxation::price_at(const Item& item, int start, int column) const {
  const auto [low, high] = rows(item, column);
  const int end = std::min(start + item.duration, grid_.periods);
  return ((high[end] - low[end]) - (high[start] - low[start])) * demand(item);
}

// Sets offers_[start] to the item's least total at each start worth trying; returns the last.
int Relaxation::fill_offers(int index, int deadline) {
  const Item& item = items_[index];
  int last = problem_.vessels[index].pinned ? item.release
             : deadline < grid_.periods     ? deadline - item.duration
                                            : grid_.periods;
  // No start is worth trying whose delay alone costs more than the previous choice does now.
  const int previous = std::min(item.start, last);
  const Cost known = item_cost(index, previous) + price_at(item, previous, item.column);
  for (int worthwhile = previous; worthwhile < last;) {
    const int middle = (worthwhile + last + 1) / 2;
    if (item_cost(index, middle) < known) {
      worthwhile = middle;
    } else {
      last = middle - 1;
    }
  }

  double* const offers = offers_.data();
  std::fill(offers + item.release, offers + last + 1, kInfiniteCost);
  const int last_inside = std::min(last, grid_.periods - item.duration);
  for (const Stretch stretch : item.stretches) {
    for (int column = stretch.first; column <= stretch.last; ++column) {
      const auto [low, high] = rows(item, column);
      const int stay = item.duration;
      int start = item.release;
      for (; start <= last_inside; ++start) {
        const double price = (high[start + stay] - low[start + stay]) - (high[start] - low[start]);
        offers[start] = price < offers[start] ? price : offers[start];
      }
      const double whole = high[grid_.periods] - low[grid_.periods];
      for (; start <= last; ++start) {
        const double price = whole - (high[start] - low[start]);
        offers[start] = price < offers[start] ? price : offers[start];
      }
      visits_ += last - item.release + kRelaxation.column_visits;
    }
  }
  for (int start = item.release; start <= last; ++start) {
    offers[start] = offers[start] * demand(item) + item_cost(index, start);
  }
  visits_ += kRelaxation.start_visits * (last - item.release) + kRelaxation.item_visits;
  return last;
}

// Moves the item to its cheapest choice that ends by the deadline, and returns that total.
Cost Relaxation::choose(int index, int deadline) {
  Item& item = items_[index];
  const int last = fill_offers(index, deadline);
  item.start = item.release;
  Cost least = kInfiniteCost;
  for (int start = item.release; start <= last; ++start) {
    if (offers_[start] < least) least = offers_[item.start = start];
    offers_[start] = least;
  }
  double cheapest = kInfiniteCost;
  for (const Stretch stretch : item.stretches) {
    for (int column = stretch.first; column <= stretch.last; ++column) {
      const double price = price_at(item, item.start, column);
      if (price < cheapest) cheapest = price, item.column = column;
    }
  }
  return least;
}

void Relaxation::sum_prices() {
  const int stride = grid_.periods + 1;
  for (int column = 0; column < grid_.columns; ++column) {
    double running = 0;
    double* const sums = &sums_[(column + 1) * stride + 1];
    for (int period = 0; period < grid_.periods; ++period) {
      running += price_[column * grid_.periods + period];
      sums[period] = running + (grid_.by_position ? sums[period - stride] : 0);
    }
  }
  for (int zone = grid_.columns - 1; !grid_.by_position && zone > 0; --zone) {
    for (int wider = 0; wider < zone; ++wider) {
      if (!zones_[wider].holds(zones_[zone])) continue;
      for (int k = 1; k < stride; ++k)
        sums_[(zone + 1) * stride + k] += sums_[(wider + 1) * stride + k];
    }
  }
  visits_ += kRelaxation.cell_visits * static_cast<double>(price_.size());
}

// The bound that the current prices give: the least total over every possible makespan.
std::optional<Cost> Relaxation::evaluate(double most_visits, Stop& stop) {
  sum_prices();
  Cost value = 0;
  std::fill(hurry_cost_.begin() + floor_period_, hurry_cost_.end(), 0);
  for (int i = 0; i < problem_.size(); ++i) {
    if (visits_ > most_visits || (i % 32 == 0 && stop.due())) return std::nullopt;
    const Cost least = choose(i, grid_.periods);
    value += least;
    const Item& item = items_[i];
    for (int end = floor_period_; end < std::min(item.start + item.duration, grid_.periods);
         ++end) {
      hurry_cost_[end] += offers_[end - item.duration] - least;
    }
  }

  double income = 0;
  for (int column = 0; column < grid_.columns; ++column) {
    const int first = column * grid_.periods;
    for (int cell = first; cell < first + floor_period_; ++cell) {
      income += price_[cell] * grid_.capacity[cell];
    }
  }
  Cost least = kInfiniteCost;
  for (int end = floor_period_; end <= grid_.periods; ++end) {
    const Cost total = hurry_cost_[end] - income + problem_.makespan_cost(grid_.time_of(end));
    if (total < least) least = total, last_period_ = end;
    for (int column = 0; column < grid_.columns && end < grid_.periods; ++column) {
      income += price_[column * grid_.periods + end] * grid_.capacity[column * grid_.periods + end];
    }
  }
  for (int i = 0; i < problem_.size() && last_period_ < grid_.periods; ++i) {
    if (i % 32 == 31 && stop.due()) return std::nullopt;
    if (items_[i].start + items_[i].duration > last_period_) choose(i, last_period_);
  }
  // The terms nearly cancel, so allow for rounding in proportion to their size.
  return value + least - 1e-12 * (value + income);
}

// Averages the current choices' overuse of each cell into excess_, as the volume algorithm does.
void Relaxation::blend_usage(double share) {
  const int stride = grid_.periods + 1;
  std::fill(usage_.begin(), usage_.end(), 0);
  for (const Item& item : items_) {
    const int end = std::min(item.start + item.duration, grid_.periods);
    // Only the changes in usage are marked, along time and, once refined, along the quay.
    const auto mark = [&](int column, double amount) {
      usage_[column * stride + item.start] += amount;
      usage_[column * stride + end] -= amount;
    };
    if (grid_.by_position) mark(item.column, 1), mark(item.column + item.length, -1);
    for (int zone = 0; !grid_.by_position && zone <= item.zone; ++zone) {
      if (zones_[zone].holds(zones_[item.zone])) mark(zone, item.length);
    }
  }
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
  for (int column = 0; column < grid_.columns; ++column) {
    const double per_excess =
        grid_.by_position ? size : size / (zones_[column].high - zones_[column].low);
    for (int cell = column * grid_.periods; cell < (column + 1) * grid_.periods; ++cell) {
      const double change = per_excess * (unit + price_[cell]) * excess_[cell];
      price_[cell] = std::clamp(price_[cell] + change, 0.0, kRelaxation.highest_price * unit);
    }
  }
}

Work Relaxation::improve(Work work, int steps, Cost target, Stop& stop) {
  const StepSizes sizes = grid_.by_position ? kRelaxation.by_position : kRelaxation.by_zone;
  const double most_visits = work * kRelaxation.visits_per_work;
  visits_ = 0;
  for (int step = 0; step < steps; ++step) {
    const std::optional<Cost> value = evaluate(most_visits, stop);
    if (!value) break;
    if (*value > best_value_) {
      best_value_ = *value;
      best_price_ = price_;
    }
    if (bound() >= target) return 0;
    const double progress = std::max(visits_ / most_visits, static_cast<double>(step) / steps);
    blend_usage(sizes.blend);
    take_step(sizes.first * std::pow(sizes.last / sizes.first, progress));
  }
  return work - visits_ / kRelaxation.visits_per_work;
}

Prices Relaxation::prices() const {
  Prices prices{grid_.origin, grid_.shift, grid_.periods, best_price_};
  for (double& price : prices.values) price = std::ldexp(price, -grid_.shift);
  return prices;
}

}  // namespace

Cost lagrangian_bound(const Problem& problem, const Plan& plan, Work work, Stop& stop) {
  const Cost target = problem.improvement_limit(problem.cost(plan));
  Relaxation relaxation(problem, plan, kRelaxation.fine_periods, 1);
  const Work left = relaxation.improve(work, kRelaxation.zone_steps, target, stop);
  if (left > work * kRelaxation.left_to_refine && relaxation.refine()) {
    relaxation.improve(left, kRelaxation.position_steps, target, stop);
  }
  return relaxation.bound();
}

Prices estimate_prices(const Problem& problem, const Plan& plan, double usable, Work work,
                       Stop& stop) {
  Relaxation relaxation(problem, plan, kRelaxation.rough_periods, usable);
  relaxation.improve(work, kRelaxation.rough_steps, kInfiniteCost, stop);
  return relaxation.prices();
}

}  // namespace bap
