#include "bound/relaxation.hpp"

#include <cmath>
#include <optional>
#include <utility>

#include "bound/crane_prices.hpp"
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
  bool refine(int most_columns, double usable);

  Cost bound() const { return problem_.round_bound(best_value_); }
  Prices prices() const;
  TerminalPrices terminal_prices() const;

 private:
  // A mode in the units of the grid.
  struct Option {
    const Mode* mode;
    int release, last_start, duration, length, zone, rail;
    std::vector<Stretch> stretches;
    int start, column;  // its cheapest choice when it was last priced

    bool has_calendar() const { return mode->entries || mode->exits; }
  };
  // A vessel, and the option that is cheapest at the current prices.
  struct Item {
    int first, last;  // in options_, half-open
    int chosen;
  };

  // The two rows of sums_ whose difference is what the item pays, for each unit of its demand.
  std::pair<const double*, const double*> rows(const Option& option, int column) const {
    const int low = grid_.by_position ? column : 0;
    const int high = grid_.by_position ? column + option.length : option.zone + 1;
    return {&sums_[low * (grid_.periods + 1)], &sums_[high * (grid_.periods + 1)]};
  }
  double demand(const Option& option) const { return grid_.by_position ? 1 : option.length; }

  void clear_cells();
  void sum_prices();
  int period_of(Time time) const {
    return std::min((time - grid_.origin) >> grid_.shift, grid_.periods);
  }
  Time start_in(const Option& option, int period) const;
  int end_of(const Option& option, int start) const;
  double distance_cost(const Option& option, int column) const;
  double crane_rent(const Option& option, int start, int end) const;
  double price_at(const Option& option, int start, int column) const;
  int last_worth_trying(const Option& option, int deadline, Cost rival) const;
  void fill_offers(const Option& option, int last);
  void fill_offers_by_calendar(const Option& option, int last);
  Cost choose(Item& item, int deadline);
  void add_hurry_costs(const Item& item, Cost least);
  std::optional<Cost> evaluate(double most_visits, Stop& stop);
  void blend_usage(double share);
  void take_step(double size);

  const Problem& problem_;
  const Zones zones_;
  Grid grid_;
  CranePrices cranes_;
  const double price_unit_;  // the size of a typical price, for one unit of time and quay
  std::vector<Option> options_;
  std::vector<Item> items_;

  // For each cell, in the grid's order.
  std::vector<double> price_, best_price_;
  std::vector<double> excess_;  // a moving average of use beyond capacity
  // Prefix sums of price_ over time, and over columns or enclosing zones.
  std::vector<double> sums_;
  std::vector<double> usage_;       // working space of blend_usage()
  std::vector<double> offers_;      // for each start, the least total of the option in hand
  std::vector<double> hurry_cost_;  // for each makespan, what the items lose by ending within it
  std::vector<double> by_end_;      // working space of add_hurry_costs()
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
      cranes_(problem, grid_, usable),
      price_unit_(problem.mean_rate() / problem.mean_length() +
                  problem.makespan_rate / problem.width()) {
  floor_period_ =
      problem.makespan_rate > 0
          ? std::min(grid_.periods, (problem.makespan_floor - grid_.origin) >> grid_.shift)
          : grid_.periods;
  for (const Vessel& vessel : problem.vessels) {
    const int first = static_cast<int>(options_.size());
    for (const Mode& mode : vessel.modes) {
      if (mode.release > mode.latest && vessel.release <= vessel.latest()) continue;
      const int release = period_of(mode.release),
                last = std::max(release, period_of(std::max(mode.release, mode.latest)));
      options_.push_back({&mode,
                          release,
                          last,
                          mode.duration >> grid_.shift,
                          mode.length,
                          zones_.of(mode),
                          cranes_.rail_of(mode),
                          {{0, 0}},
                          release,
                          0});
    }
    if (first == std::ssize(options_)) continue;  // it is sure to miss
    items_.push_back({first, static_cast<int>(options_.size()), first});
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
  for (Option& option : options_) {
    option.length /= grid_.column_width;
    option.stretches = option.mode->stretches;
    for (Stretch& stretch : option.stretches) {
      stretch = {stretch.first / grid_.column_width, stretch.last / grid_.column_width};
    }
    option.column = option.stretches.front().first;
  }
  return true;
}

// The first start from the period's beginning on. It stands for all the starts in that period.
Time Relaxation::start_in(const Option& option, int period) const {
  return option.mode->first_start(grid_.time_of(period));
}

int Relaxation::end_of(const Option& option, int start) const {
  if (!option.has_calendar()) return std::min(start + option.duration, grid_.periods);
  return period_of(option.mode->end(start_in(option, start)));
}

// The least that it is for a position in the column.
double Relaxation::distance_cost(const Option& option, int column) const {
  const Mode& mode = *option.mode;
  if (mode.distance_rate == 0) return 0;
  if (!grid_.by_position) return mode.least_distance_cost();
  const Position first = column * grid_.column_width;
  return mode.distance_cost(mode.nearest_in({first, first + grid_.column_width - 1}));
}

double Relaxation::crane_rent(const Option& option, int start, int end) const {
  return option.rail < 0 ? 0 : option.mode->cranes * cranes_.rent(option.rail, start, end);
}

// All that the option pays besides for its delay.
double Relaxation::price_at(const Option& option, int start, int column) const {
  const auto [low, high] = rows(option, column);
  const int end = end_of(option, start);
  return ((high[end] - low[end]) - (high[start] - low[start])) * demand(option) +
         distance_cost(option, column) + crane_rent(option, start, end);
}

// No start is worth trying whose delay alone costs more than the option's previous choice does now,
// or than `rival`. The result is before the release if no start ends by the deadline.
int Relaxation::last_worth_trying(const Option& option, int deadline, Cost rival) const {
  const auto last_that = [](int low, int high, auto holds) {
    while (low < high) {
      const int middle = (low + high + 1) / 2;
      holds(middle) ? low = middle : high = middle - 1;
    }
    return low;
  };
  const auto cost = [&](int start) {
    return option.mode->cost_if_allowed(start_in(option, start));
  };
  int last = option.last_start;
  if (deadline < grid_.periods) {
    last = last_that(option.release - 1, last,
                     [&](int start) { return end_of(option, start) <= deadline; });
  }
  if (last < option.release || cost(option.release) >= rival) return option.release - 1;
  int previous = std::min(option.start, last);
  if (period_of(start_in(option, previous)) != previous) previous = option.release;
  const Cost known = cost(previous) + price_at(option, previous, option.column);
  const int first = known < rival ? previous : option.release;
  const Cost limit = std::min(known, rival);
  if (option.has_calendar())
    return last_that(first, last, [&](int start) { return cost(start) < limit; });
  // The answer is mostly near, so gallop there first.
  const auto cheaper = [&](int start) {
    return option.mode->cost_without_hold(std::max(grid_.time_of(start), option.mode->release)) <
           limit;
  };
  int low = first, stride = kRelaxation.first_stride;
  for (; low + stride <= last && cheaper(low + stride); stride *= 2) low += stride;
  return last_that(low, std::min(last, low + stride - 1), cheaper);
}

// Sets offers_[start] to the option's least total at each start up to `last`.
void Relaxation::fill_offers(const Option& option, int last) {
  if (option.has_calendar()) return fill_offers_by_calendar(option, last);
  double* const offers = offers_.data();
  std::fill(offers + option.release, offers + last + 1, kInfiniteCost);
  const int last_inside = std::min(last, grid_.periods - option.duration);
  for (const Stretch stretch : option.stretches) {
    for (int column = stretch.first; column <= stretch.last; ++column) {
      const auto [low, high] = rows(option, column);
      const double distance = distance_cost(option, column) / demand(option);
      const int stay = option.duration;
      int start = option.release;
      for (; start <= last_inside; ++start) {
        const double price =
            (high[start + stay] - low[start + stay]) - (high[start] - low[start]) + distance;
        offers[start] = price < offers[start] ? price : offers[start];
      }
      const double whole = high[grid_.periods] - low[grid_.periods] + distance;
      for (; start <= last; ++start) {
        const double price = whole - (high[start] - low[start]);
        offers[start] = price < offers[start] ? price : offers[start];
      }
      visits_ += last - option.release + kRelaxation.column_visits;
    }
  }
  // Copies, and all in doubles, so that the loop is vectorised.
  const Mode& mode = *option.mode;
  const double amount = demand(option), fee = mode.fee, waiting_rate = mode.waiting_rate,
               tardiness_rate = mode.tardiness_rate, on_time = mode.late_after - mode.release;
  const double lead = grid_.origin - mode.release, period = 1 << grid_.shift;
  offers[option.release] = offers[option.release] * amount + fee;
  for (int start = option.release + 1; start <= last; ++start) {
    const double wait = lead + period * start, late = wait - on_time;
    offers[start] = offers[start] * amount +
                    (fee + waiting_rate * wait + tardiness_rate * (0.5 * (late + std::abs(late))));
  }
  for (int start = option.release; option.rail >= 0 && start <= last; ++start)
    offers[start] += crane_rent(option, start, end_of(option, start));
  visits_ += kRelaxation.start_visits * (last - option.release) + kRelaxation.item_visits;
}

void Relaxation::fill_offers_by_calendar(const Option& option, int last) {
  for (int start = option.release; start <= last; ++start) {
    const Time time = start_in(option, start);
    offers_[start] = kInfiniteCost;
    visits_ += kRelaxation.calendar_visits;
    if (period_of(time) != start) continue;
    const int end = period_of(option.mode->end(time));
    for (const Stretch stretch : option.stretches) {
      for (int column = stretch.first; column <= stretch.last; ++column) {
        const auto [low, high] = rows(option, column);
        offers_[start] =
            std::min(offers_[start], (high[end] - low[end]) - (high[start] - low[start]) +
                                         distance_cost(option, column) / demand(option));
      }
      visits_ += kRelaxation.scattered_visits * (stretch.last - stretch.first);
    }
    offers_[start] = offers_[start] * demand(option) + option.mode->cost_if_allowed(time) +
                     crane_rent(option, start, end);
  }
  visits_ += kRelaxation.item_visits;
}

// Moves the item to its cheapest choice that ends by the deadline, and returns that total.
Cost Relaxation::choose(Item& item, int deadline) {
  Cost least = kInfiniteCost;
  // The previous choice is likely to win again, and then rules most of the others out.
  for (int k = item.first, previous = item.chosen; k < item.last; ++k) {
    const int index = k == item.first ? previous : k == previous ? item.first : k;
    Option& option = options_[index];
    const int last = last_worth_trying(option, deadline, least);
    if (last < option.release) continue;
    fill_offers(option, last);
    option.start = static_cast<int>(std::min_element(&offers_[option.release], &offers_[last] + 1) -
                                    offers_.data());
    double cheapest = kInfiniteCost;
    for (const Stretch stretch : option.stretches) {
      for (int column = stretch.first; column <= stretch.last; ++column) {
        const double price = price_at(option, option.start, column);
        if (price < cheapest) cheapest = price, option.column = column;
      }
    }
    if (offers_[option.start] < least) least = offers_[option.start], item.chosen = index;
  }
  return least;
}

// Adds, for each makespan before the end of the item's choice, what it loses by ending within it.
void Relaxation::add_hurry_costs(const Item& item, Cost least) {
  const int own_end = end_of(options_[item.chosen], options_[item.chosen].start);
  if (own_end <= floor_period_) return;
  by_end_.assign(own_end - floor_period_, kInfiniteCost);
  for (int k = item.first; k < item.last; ++k) {
    const Option& option = options_[k];
    int last = option.start;
    if (item.last - item.first > 1) {  // else the offers are still there
      last = last_worth_trying(option, own_end - 1, kInfiniteCost);
      if (last >= option.release) fill_offers(option, last);
    }
    for (int start = option.release; start <= last; ++start) {
      const int end = std::max(floor_period_, end_of(option, start));
      if (end < own_end)
        by_end_[end - floor_period_] = std::min(by_end_[end - floor_period_], offers_[start]);
    }
  }
  Cost within = kInfiniteCost;
  for (int end = floor_period_; end < own_end; ++end) {
    within = std::min(within, by_end_[end - floor_period_]);
    hurry_cost_[end] += within - least;
  }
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
  visits_ += kRelaxation.cell_visits * static_cast<double>(price_.size() + cranes_.cells());
  cranes_.sum();
}

// The bound that the current prices give: the least total over every possible makespan.
std::optional<Cost> Relaxation::evaluate(double most_visits, Stop& stop) {
  sum_prices();
  Cost value = 0;
  std::fill(hurry_cost_.begin() + floor_period_, hurry_cost_.end(), 0);
  Pacer pacer(stop);
  double paced = visits_;
  const auto stopped = [&] {
    return pacer.due((visits_ - std::exchange(paced, visits_)) / kRelaxation.visits_per_effort);
  };
  if (stop.due()) return std::nullopt;
  for (Item& item : items_) {
    if (visits_ > most_visits || stopped()) return std::nullopt;
    const Cost least = choose(item, grid_.periods);
    value += least;
    add_hurry_costs(item, least);
  }

  double income = 0;
  for (int column = 0; column < grid_.columns; ++column) {
    const int first = column * grid_.periods;
    for (int cell = first; cell < first + floor_period_; ++cell) {
      income += price_[cell] * grid_.capacity[cell];
    }
  }
  for (int period = 0; cranes_.cells() > 0 && period < floor_period_; ++period)
    income += cranes_.income(period);
  Cost least = kInfiniteCost;
  for (int end = floor_period_; end <= grid_.periods; ++end) {
    const Cost total = hurry_cost_[end] - income + problem_.makespan_cost(grid_.time_of(end));
    if (total < least) least = total, last_period_ = end;
    if (end < grid_.periods) income += cranes_.income(end);
    for (int column = 0; column < grid_.columns && end < grid_.periods; ++column) {
      income += price_[column * grid_.periods + end] * grid_.capacity[column * grid_.periods + end];
    }
  }
  for (Item& item : items_) {
    if (stopped()) return std::nullopt;
    const Option& option = options_[item.chosen];
    if (end_of(option, option.start) > last_period_) choose(item, last_period_);
  }
  // The terms nearly cancel, so allow for rounding in proportion to their size.
  return value + least - 1e-12 * (value + income);
}

// Averages the current choices' overuse of each cell into excess_, as the volume algorithm does.
void Relaxation::blend_usage(double share) {
  const int stride = grid_.periods + 1;
  std::fill(usage_.begin(), usage_.end(), 0);
  for (const Item& item : items_) {
    const Option& option = options_[item.chosen];
    const int end = end_of(option, option.start);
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
      cranes_.keep_as_best();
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

}  // namespace

Cost lagrangian_bound(const Problem& problem, const Plan& plan, Work work, Stop& stop) {
  const Cost target = std::min(problem.improvement_limit(problem.cost(plan)), problem.miss_cost);
  Relaxation relaxation(problem, plan, kRelaxation.fine_periods, 1);
  const Work left = relaxation.improve(work, kRelaxation.zone_steps, target, stop);
  if (left > work * kRelaxation.left_to_refine && relaxation.refine(kRelaxation.fine_columns, 1)) {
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

TerminalPrices estimate_terminal_prices(const Problem& problem, const Plan& plan, double usable,
                                        Work work, Stop& stop) {
  Relaxation relaxation(problem, plan, kRelaxation.rough_periods, usable);
  const Work left = relaxation.improve(work, kRelaxation.rough_zone_steps, kInfiniteCost, stop);
  if (left > work * kRelaxation.left_to_refine &&
      relaxation.refine(kRelaxation.rough_columns, usable)) {
    relaxation.improve(left, kRelaxation.rough_steps, kInfiniteCost, stop);
  }
  return relaxation.terminal_prices();
}

}  // namespace bap
