#include "bound/choices.hpp"

#include <cmath>

#include "bound/relaxation_tuning.hpp"

namespace bap {

Choices::Choices(const Problem& problem, const Zones& zones, const Grid& grid,
                 const PriceSheet& cranes)
    : zones_(zones), grid_(grid), cranes_(cranes) {
  floor_period_ =
      problem.makespan_rate > 0
          ? std::min(grid_.periods, (problem.makespan_floor - grid_.origin) >> grid_.shift)
          : grid_.periods;
  BAP_ASSERT(floor_period_ >= 0);
  const Rails rails(problem);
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
                          mode.cranes > 0 ? rails.of(mode) : -1,
                          {{0, 0}},
                          release,
                          0});
    }
    if (first == std::ssize(options_)) continue;  // it is sure to miss
    items_.push_back({first, static_cast<int>(options_.size()), first});
  }
  offers_.resize(grid_.periods + 1);
  hurry_cost_.resize(grid_.periods + 1);
}

void Choices::move_to_columns() {
  for (Option& option : options_) {
    option.length /= grid_.column_width;
    option.stretches = option.mode->stretches;
    for (Stretch& stretch : option.stretches) {
      stretch = {stretch.first / grid_.column_width, stretch.last / grid_.column_width};
    }
    option.column = option.stretches.front().first;
  }
}

// The first start from the period's beginning on. It stands for all the starts in that period,
// since none of them ends sooner or costs less.
Time Choices::start_in(const Option& option, int period) const {
  return option.mode->first_start(grid_.time_of(period));
}

int Choices::end_of(const Option& option, int start) const {
  if (!option.has_calendar()) return std::min(start + option.duration, grid_.periods);
  return period_of(option.mode->end(start_in(option, start)));
}

// The least that it is for a position in the column.
double Choices::distance_cost(const Option& option, int column) const {
  const Mode& mode = *option.mode;
  if (mode.distance_rate == 0) return 0;
  if (!grid_.by_position) return mode.least_distance_cost();
  const Position first = column * grid_.column_width;
  return mode.distance_cost(mode.nearest_in({first, first + grid_.column_width - 1}));
}

double Choices::crane_rent(const Option& option, int start, int end) const {
  return option.rail < 0 ? 0 : option.mode->cranes * cranes_.rent(option.rail, start, end);
}

// All that the option pays besides for its delay.
double Choices::price_at(const Option& option, int start, int column) const {
  const auto [low, high] = rows(option, column);
  const int end = end_of(option, start);
  return ((high[end] - low[end]) - (high[start] - low[start])) * demand(option) +
         distance_cost(option, column) + crane_rent(option, start, end);
}

// No start is worth trying whose delay alone costs more than the option's previous choice does now,
// or than `rival`: rents and distances are never negative, and delays never fall. The result is
// before the release if no start ends by the deadline.
int Choices::last_worth_trying(const Option& option, int deadline, Cost rival) const {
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
void Choices::fill_offers(Option& option, int last) {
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

void Choices::fill_offers_by_calendar(Option& option, int last) {
  const int count = last + 1 - option.release;
  const std::size_t known = option.stays.size();
  for (int start = option.release + static_cast<int>(known); start <= last; ++start) {
    const Time time = start_in(option, start);
    option.stays.push_back(period_of(time) == start ? Stay{period_of(option.mode->end(time)),
                                                           option.mode->cost_if_allowed(time)}
                                                    : Stay{start, kInfiniteCost});
  }
  const Stay* const stays = option.stays.data();
  double* const offers = &offers_[option.release];
  std::fill_n(offers, count, kInfiniteCost);
  int scattered = 0;
  for (const Stretch stretch : option.stretches) {
    for (int column = stretch.first; column <= stretch.last; ++column) {
      const auto [low, high] = rows(option, column);
      const double distance = distance_cost(option, column) / demand(option);
      for (int k = 0, start = option.release; k < count; ++k, ++start) {
        const int end = stays[k].end;
        const double price = (high[end] - low[end]) - (high[start] - low[start]) + distance;
        offers[k] = price < offers[k] ? price : offers[k];
      }
    }
    scattered += kRelaxation.scattered_visits * (stretch.last - stretch.first);
  }
  std::int64_t open = 0;
  for (int k = 0; k < count; ++k) {
    offers[k] = offers[k] * demand(option) + stays[k].cost +
                crane_rent(option, option.release + k, stays[k].end);
    open += stays[k].cost < kInfiniteCost;
  }
  visits_ += static_cast<double>(open * scattered) + kRelaxation.calendar_visits * count +
             kRelaxation.item_visits;
  if (const std::size_t more = option.stays.size() - known;
      stays_kept_ + more <= kRelaxation.most_stays) {
    stays_kept_ += more;
  } else {
    option.stays = std::vector(option.stays.begin(), option.stays.begin() + known);
  }
}

// Moves the item to its cheapest choice that ends by the deadline, and returns that total.
Cost Choices::choose(Item& item, int deadline) {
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
void Choices::add_hurry_costs(const Item& item, Cost least) {
  const int own_end = end_of(options_[item.chosen], options_[item.chosen].start);
  if (own_end <= floor_period_) return;
  by_end_.assign(own_end - floor_period_, kInfiniteCost);
  for (int k = item.first; k < item.last; ++k) {
    Option& option = options_[k];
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

void Choices::take_prices(const std::vector<double>& prices) {
  const int stride = grid_.periods + 1;
  sums_.resize((grid_.columns + 1) * stride);
  for (int column = 0; column < grid_.columns; ++column) {
    double running = 0;
    double* const sums = &sums_[(column + 1) * stride + 1];
    for (int period = 0; period < grid_.periods; ++period) {
      running += prices[column * grid_.periods + period];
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
  visits_ += kRelaxation.cell_visits * static_cast<double>(prices.size() + cranes_.price.size());
}

bool Choices::is_stopped(Pacer& pacer, double& paced) const {
  return pacer.due((visits_ - std::exchange(paced, visits_)) / kRelaxation.visits_per_effort);
}

std::optional<Cost> Choices::choose_all(double most_visits, Stop& stop) {
  Cost value = 0;
  std::fill(hurry_cost_.begin() + floor_period_, hurry_cost_.end(), 0);
  Pacer pacer(stop);
  double paced = visits_;
  if (stop.due()) return std::nullopt;
  for (Item& item : items_) {
    if (visits_ > most_visits || is_stopped(pacer, paced)) return std::nullopt;
    const Cost least = choose(item, grid_.periods);
    value += least;
    add_hurry_costs(item, least);
  }
  return value;
}

bool Choices::end_by(int period, Stop& stop) {
  Pacer pacer(stop);
  double paced = visits_;
  for (Item& item : items_) {
    if (is_stopped(pacer, paced)) return false;
    const Option& option = options_[item.chosen];
    if (end_of(option, option.start) > period) choose(item, period);
  }
  return true;
}

}  // namespace bap
