#include "relaxation.hpp"

#include <cmath>
#include <optional>
#include <queue>

#include "zones.hpp"

namespace bap {
namespace {

constexpr int kMostPeriods = 1 << 18;
constexpr int kMostColumns = 128;
constexpr int kMostCells = 1 << 19;
constexpr double kVisitsPerWork = 600;

// Steps shrink geometrically from first to last; `blend` is the newest subgradient's share.
struct Schedule {
  double first_step, last_step, blend;
};
constexpr Schedule kCapacitySchedule{0.7, 0.01, 0.3};
constexpr Schedule kPositionSchedule{0.3, 0.004, 0.1};

// Fine units are floored to a coarser grid. That maps every valid plan to a valid one which costs
// no more, so the bound holds.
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
  struct Item {
    int release, duration, length, zone;
    std::vector<Stretch> stretches;
    int start, column;  // the cheapest choice at the current prices
  };

  // The two rows of sums_ whose difference is what the item pays, for each unit of its demand.
  std::pair<const double*, const double*> rows(const Item& item, int column) const {
    const int low = refined_ ? column : 0, high = refined_ ? column + item.length : item.zone + 1;
    return {&sums_[low * (periods_ + 1)], &sums_[high * (periods_ + 1)]};
  }
  double demand(const Item& item) const { return refined_ ? 1 : item.length; }

  void lay_out_columns(int columns);
  void sum_prices();
  Time time_of(int period) const;
  Cost item_cost(int index, int start) const;
  double price_at(const Item& item, int start, int column) const;
  int fill_offers(int index, int deadline);
  Cost choose(int index, int deadline);
  std::optional<Cost> evaluate(double most_visits, Stop& stop);
  void blend_usage(double share);
  void take_step(double size);

  const Problem& problem_;
  double usable_;
  Position width_;
  Zones zones_;
  double price_unit_;  // the size of a typical price, for one unit of time and quay
  Time origin_ = kNever;
  int time_shift_ = 0;
  int periods_;
  int columns_ = 1;
  Position column_width_ = 1;
  bool refined_ = false;
  std::vector<Item> items_;

  // Cells are stored column by column. Until it is refined, the columns are the zones.
  std::vector<double> capacity_, price_, best_price_, excess_, usage_;
  std::vector<double>
      sums_;  // prefix sums of price_ over time, and over columns or enclosing zones
  std::vector<double> offers_, hurry_cost_;
  int floor_period_;
  int last_period_ = 0;  // the relaxed makespan
  double visits_ = 0;
  Cost best_value_ = 0;
};

Relaxation::Relaxation(const Problem& problem, const Plan& plan, double periods_per_stay,
                       double usable)
    : problem_(problem), usable_(usable), width_(problem.width()), zones_(problem) {
  for (const Vessel& vessel : problem.vessels) origin_ = std::min(origin_, vessel.release);
  price_unit_ = problem.mean_rate() / problem.mean_length() + problem.makespan_rate / width_;
  const double stay = problem.mean_duration();
  const double span = std::min<double>(problem.end(plan) + stay, kNever) - origin_;
  const double most_periods = std::min(kMostPeriods, 200 * problem.size());
  while (stay > std::ldexp(periods_per_stay, time_shift_) ||
         span > std::ldexp(most_periods, time_shift_)) {
    ++time_shift_;
  }
  periods_ = (static_cast<Time>(span) >> time_shift_) + 1;
  floor_period_ = problem.makespan_rate > 0
                      ? std::min(periods_, (problem.makespan_floor - origin_) >> time_shift_)
                      : periods_;
  for (const Vessel& vessel : problem.vessels) {
    const int release = (vessel.release - origin_) >> time_shift_;
    items_.push_back({release,
                      vessel.duration >> time_shift_,
                      vessel.length,
                      zones_.of(vessel),
                      {{0, 0}},
                      release,
                      0});
  }
  offers_.resize(periods_ + 1);
  hurry_cost_.resize(periods_ + 1);
  lay_out_columns(zones_.size());
}

// Sizes the cell arrays and works out how much of each cell vessels may use.
void Relaxation::lay_out_columns(int columns) {
  columns_ = columns;
  const std::size_t cells = static_cast<std::size_t>(columns) * periods_;
  for (auto* array : {&capacity_, &price_, &best_price_, &excess_}) array->assign(cells, 0);
  sums_.assign(cells + columns + periods_ + 1, 0);
  usage_.assign(sums_.size(), 0);

  const int width = width_ / column_width_;
  std::vector<int> reach(width + 1);
  for (const Vessel& vessel : problem_.vessels) {
    for (Stretch stretch : vessel.stretches) {
      ++reach[stretch.first / column_width_];
      --reach[(stretch.last + vessel.length) / column_width_];
    }
  }
  struct Change {
    int period, low, high, by;
  };
  std::vector<Change> changes{{0, 0, 0, 0}};
  // Leaving obstacles out only weakens the bound, and keeps this quick when there are very many.
  const bool too_many = static_cast<double>(problem_.obstacles.size()) * width > 2e7;
  for (const Box& box :
       std::span(problem_.obstacles).first(too_many ? 0 : problem_.obstacles.size())) {
    const int begin = std::max(0, box.begin - origin_) >> time_shift_;
    const int end = std::max(0, box.end - origin_) >> time_shift_;
    const int low = std::clamp(box.low / column_width_, 0, width);
    const int high = std::clamp(box.high / column_width_, 0, width);
    if (begin >= std::min(end, periods_) || low >= high) continue;
    changes.push_back({begin, low, high, 1});
    changes.push_back({std::min(end, periods_), low, high, -1});
  }
  changes.push_back({periods_, 0, 0, 0});
  std::sort(changes.begin(), changes.end(), [](Change a, Change b) { return a.period < b.period; });

  std::vector<int> closed(width + 1);
  for (std::size_t k = 0; k + 1 < changes.size(); ++k) {
    closed[changes[k].low] += changes[k].by;
    closed[changes[k].high] -= changes[k].by;
    const int begin = changes[k].period, count = changes[k + 1].period - begin;
    if (count == 0) continue;
    std::vector<int> open_below(width + 1);
    for (int column = 0, users = 0, closures = 0; column < width; ++column) {
      users += reach[column];
      closures += closed[column];
      const bool usable = users > 0 && closures == 0;
      open_below[column + 1] = open_below[column] + usable;
      if (refined_) std::fill_n(capacity_.begin() + column * periods_ + begin, count, usable);
    }
    for (int zone = 0; !refined_ && zone < columns_; ++zone) {
      const int open = open_below[zones_[zone].high] - open_below[zones_[zone].low];
      std::fill_n(capacity_.begin() + zone * periods_ + begin, count, open * usable_);
    }
  }
}

bool Relaxation::refine() {
  const int most = std::min(kMostColumns, kMostCells / periods_);
  if (most < std::min(width_, 16)) return false;
  refined_ = true;
  const std::vector<double> by_zone = best_price_;
  column_width_ = (width_ + most - 1) / most;
  lay_out_columns(width_ / column_width_);
  for (int zone = 0; zone < zones_.size(); ++zone) {
    const int low = zones_[zone].low / column_width_, high = zones_[zone].high / column_width_;
    for (int cell = low * periods_; cell < high * periods_; ++cell) {
      price_[cell] += by_zone[zone * periods_ + cell % periods_] * column_width_;
    }
  }
  best_price_ = price_;
  for (int i = 0; i < problem_.size(); ++i) {
    Item& item = items_[i];
    item.length /= column_width_;
    item.stretches = problem_.vessels[i].stretches;
    for (Stretch& stretch : item.stretches) {
      stretch = {stretch.first / column_width_, stretch.last / column_width_};
    }
    item.column = item.stretches.front().first;
  }
  return true;
}

Time Relaxation::time_of(int period) const {
  const std::int64_t time = origin_ + (static_cast<std::int64_t>(period) << time_shift_);
  return static_cast<Time>(std::min<std::int64_t>(time, kNever));
}

Cost Relaxation::item_cost(int index, int start) const {
  const Vessel& vessel = problem_.vessels[index];
  return vessel.cost(std::max(time_of(start), vessel.release));
}

double Relaxation::price_at(const Item& item, int start, int column) const {
  const auto [low, high] = rows(item, column);
  const int end = std::min(start + item.duration, periods_);
  return ((high[end] - low[end]) - (high[start] - low[start])) * demand(item);
}

// Sets offers_[start] to the item's least total at each start worth trying; returns the last.
int Relaxation::fill_offers(int index, int deadline) {
  const Item& item = items_[index];
  int last = problem_.vessels[index].pinned ? item.release
             : deadline < periods_          ? deadline - item.duration
                                            : periods_;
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
  const int last_inside = std::min(last, periods_ - item.duration);
  for (const Stretch stretch : item.stretches) {
    for (int column = stretch.first; column <= stretch.last; ++column) {
      const auto [low, high] = rows(item, column);
      const int stay = item.duration;
      int start = item.release;
      for (; start <= last_inside; ++start) {
        const double price = (high[start + stay] - low[start + stay]) - (high[start] - low[start]);
        offers[start] = price < offers[start] ? price : offers[start];
      }
      const double whole = high[periods_] - low[periods_];
      for (; start <= last; ++start) {
        const double price = whole - (high[start] - low[start]);
        offers[start] = price < offers[start] ? price : offers[start];
      }
      visits_ += last - item.release + 8;
    }
  }
  for (int start = item.release; start <= last; ++start) {
    offers[start] = offers[start] * demand(item) + item_cost(index, start);
  }
  visits_ += 6 * (last - item.release) + 60;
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
  const int stride = periods_ + 1;
  for (int column = 0; column < columns_; ++column) {
    double running = 0;
    double* const sums = &sums_[(column + 1) * stride + 1];
    for (int period = 0; period < periods_; ++period) {
      running += price_[column * periods_ + period];
      sums[period] = running + (refined_ ? sums[period - stride] : 0);
    }
  }
  for (int zone = columns_ - 1; !refined_ && zone > 0; --zone) {
    for (int wider = 0; wider < zone; ++wider) {
      if (!zones_[wider].holds(zones_[zone])) continue;
      for (int k = 1; k < stride; ++k)
        sums_[(zone + 1) * stride + k] += sums_[(wider + 1) * stride + k];
    }
  }
  visits_ += 12.0 * static_cast<double>(price_.size());
}

// The bound that the current prices give: the least total over every possible makespan.
std::optional<Cost> Relaxation::evaluate(double most_visits, Stop& stop) {
  sum_prices();
  Cost value = 0;
  std::fill(hurry_cost_.begin() + floor_period_, hurry_cost_.end(), 0);
  for (int i = 0; i < problem_.size(); ++i) {
    if (visits_ > most_visits || (i % 32 == 0 && stop.due())) return std::nullopt;
    const Cost least = choose(i, periods_);
    value += least;
    const Item& item = items_[i];
    for (int end = floor_period_; end < std::min(item.start + item.duration, periods_); ++end) {
      hurry_cost_[end] += offers_[end - item.duration] - least;
    }
  }

  double income = 0;
  for (int column = 0; column < columns_; ++column) {
    const int first = column * periods_;
    for (int cell = first; cell < first + floor_period_; ++cell) {
      income += price_[cell] * capacity_[cell];
    }
  }
  Cost least = kInfiniteCost;
  for (int end = floor_period_; end <= periods_; ++end) {
    const Cost total = hurry_cost_[end] - income + problem_.makespan_cost(time_of(end));
    if (total < least) least = total, last_period_ = end;
    for (int column = 0; column < columns_ && end < periods_; ++column) {
      income += price_[column * periods_ + end] * capacity_[column * periods_ + end];
    }
  }
  for (int i = 0; i < problem_.size() && last_period_ < periods_; ++i) {
    if (i % 32 == 31 && stop.due()) return std::nullopt;
    if (items_[i].start + items_[i].duration > last_period_) choose(i, last_period_);
  }
  // The terms nearly cancel, so allow for rounding in proportion to their size.
  return value + least - 1e-12 * (value + income);
}

// Averages the current choices' overuse of each cell into excess_, as the volume algorithm does.
void Relaxation::blend_usage(double share) {
  const int stride = periods_ + 1;
  std::fill(usage_.begin(), usage_.end(), 0);
  for (const Item& item : items_) {
    const int end = std::min(item.start + item.duration, periods_);
    // Only the changes in usage are marked, along time and, once refined, along the quay.
    const auto mark = [&](int column, double amount) {
      usage_[column * stride + item.start] += amount;
      usage_[column * stride + end] -= amount;
    };
    if (refined_) mark(item.column, 1), mark(item.column + item.length, -1);
    for (int zone = 0; !refined_ && zone <= item.zone; ++zone) {
      if (zones_[zone].holds(zones_[item.zone])) mark(zone, item.length);
    }
  }
  for (int column = 0; column < columns_; ++column) {
    double* const changes = &usage_[column * stride];
    double used = 0;
    for (int period = 0; period < periods_; ++period) {
      if (refined_) changes[period + stride] += changes[period];
      used += changes[period];
      const int cell = column * periods_ + period;
      const double over = used - (period < last_period_ ? capacity_[cell] : 0);
      excess_[cell] += share * (over - excess_[cell]);
    }
  }
}

// Each cell moves on its own scale, so a long horizon needs no more steps than a short one.
void Relaxation::take_step(double size) {
  const double unit = std::ldexp(price_unit_, time_shift_) * column_width_;
  for (int column = 0; column < columns_; ++column) {
    const double per_excess = refined_ ? size : size / (zones_[column].high - zones_[column].low);
    for (int cell = column * periods_; cell < (column + 1) * periods_; ++cell) {
      const double change = per_excess * (unit + price_[cell]) * excess_[cell];
      price_[cell] = std::clamp(price_[cell] + change, 0.0, 1e6 * unit);
    }
  }
}

Work Relaxation::improve(Work work, int steps, Cost target, Stop& stop) {
  const Schedule schedule = refined_ ? kPositionSchedule : kCapacitySchedule;
  const double most_visits = work * kVisitsPerWork;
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
    blend_usage(schedule.blend);
    take_step(schedule.first_step * std::pow(schedule.last_step / schedule.first_step, progress));
  }
  return work - visits_ / kVisitsPerWork;
}

Prices Relaxation::prices() const {
  Prices prices{origin_, time_shift_, periods_, best_price_};
  for (double& price : prices.values) price = std::ldexp(price, -time_shift_);
  return prices;
}

}  // namespace

Cost lagrangian_bound(const Problem& problem, const Plan& plan, Work work, Stop& stop) {
  const Cost target = problem.improvement_limit(problem.cost(plan));
  Relaxation relaxation(problem, plan, 96, 1);
  const Work left = relaxation.improve(work, 500, target, stop);
  if (left > work / 4 && relaxation.refine()) relaxation.improve(left, 20000, target, stop);
  return relaxation.bound();
}

Prices estimate_prices(const Problem& problem, const Plan& plan, double usable, Work work,
                       Stop& stop) {
  Relaxation relaxation(problem, plan, 24, usable);
  relaxation.improve(work, 300, kInfiniteCost, stop);
  return relaxation.prices();
}

// A vessel's area is used, on average, half a stay after its start. Serving the dearest area
// first, with interruptions and at the quay's full width, makes those averages cheapest.
Cost fluid_bound(const Problem& problem) {
  const auto area = [&](int i) {
    return static_cast<double>(problem.vessels[i].length) * problem.vessels[i].duration;
  };
  const auto rate = [&](int i) { return problem.vessels[i].waiting_rate / area(i); };
  const double width = problem.width();
  const std::vector<int> arrivals = order_by_release(problem);
  std::vector<double> unserved(problem.size());
  std::priority_queue<std::pair<double, int>> queue;
  double now = 0, bound = 0, magnitude = 0;
  for (int k = 0; k < problem.size(); ++k) {
    const Vessel& vessel = problem.vessels[arrivals[k]];
    now = vessel.release;
    unserved[arrivals[k]] = area(arrivals[k]);
    queue.emplace(rate(arrivals[k]), arrivals[k]);
    bound -= vessel.waiting_rate * vessel.duration / 2;
    const double next =
        k + 1 < problem.size() ? problem.vessels[arrivals[k + 1]].release : kInfiniteCost;
    while (!queue.empty() && now < next) {
      const int i = queue.top().second;
      const double room = (next - now) * width, served = std::min(unserved[i], room);
      bound += rate(i) * served * (now + served / width / 2 - problem.vessels[i].release);
      magnitude += rate(i) * served * now;
      now = served == room ? next : now + served / width;
      if ((unserved[i] -= served) <= 0) queue.pop();
    }
  }
  return problem.round_bound(bound - 1e-12 * magnitude) +
         problem.round_bound(problem.makespan_rate * (now * (1 - 1e-10) - problem.makespan_floor));
}

}  // namespace bap
