#include "bound/moving_crane_prices.hpp"

#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "bound/price_ascent.hpp"

namespace bap {
namespace {

struct CranePriceTuning {
  // On average, if each vessel has that much work. More work buys a finer grid.
  double periods_in_a_stay = 14, work_for_those = 2500, fewest_periods = 6, most_periods = 100;
  int most_columns = 128, most_cells = 1 << 18;
  StepSizes sizes{.first = 0.3, .last = 0.01, .blend = 0.15, .most_excess = 2};
  Work visit_work = 0.003;
};
constexpr CranePriceTuning kCranePrices;

// A vessel whose start or end lies within a period pays only for the periods between, and the work
// that it could do in those two is free. So a period of one unit of time loses nothing.
class MovingCranePrices final : public PriceAscent {
 public:
  MovingCranePrices(const Problem& problem, const Plan& plan, Work expected)
      : PriceAscent(problem, {&rails_, &quay_}),
        problem_(problem),
        cranes_(*problem.moving_cranes),
        worth_(problem.size(), 0) {
    const Time span = problem.end(plan);
    column_ = (problem.width() - 1) / kCranePrices.most_columns + 1;
    columns_ = problem.width() / column_;
    const double means = expected / problem.size() / kCranePrices.work_for_those,
                 fineness = std::clamp(kCranePrices.periods_in_a_stay * std::pow(means, 0.4),
                                       kCranePrices.fewest_periods, kCranePrices.most_periods);
    period_ =
        std::max(static_cast<Time>(problem.mean_duration() / fineness),
                 static_cast<Time>(1.0 * span * (columns_ + 1) / kCranePrices.most_cells) + 1);
    periods_ = span / period_ + 1;
    rails_ = PriceSheet(periods_), quay_ = PriceSheet(periods_, true);
    const double unit = problem.mean_rate() * period_ * column_ / problem.mean_length() / 2;
    for (int column = 0; column < columns_; ++column) std::ranges::fill(quay_.add_row(1, unit), 1);
    for (const Resource& gangs : cranes_.gangs) add_row(gangs.levels);
    std::map<int, int> rows_of_rails;  // by first crane
    for (const CraneWork& work : cranes_.works) {
      std::vector<int>& rows = rows_of_.emplace_back(work.gangs);
      if (!work.needs_cranes()) continue;
      const auto [rail, is_new] = rows_of_rails.emplace(work.rail.first, rails_.rows());
      if (is_new) add_rail(work.rail);
      rows.push_back(rail->second);
    }
  }

 private:
  struct Choice {
    const Mode* mode = nullptr;
    int first = 0, beyond = 0, working = 0;  // the whole periods at the quay, and those at work
    double left = 0;                         // of the work, for those
    int low = 0, high = 0;                   // the whole columns
  };

  // A period's capacity is its greatest. Cranes are seldom far overused, so half counts as a size.
  std::span<double> add_row(const std::vector<Resource::Level>& levels) {
    const double all =
        std::max(1, std::ranges::max(levels, {}, &Resource::Level::capacity).capacity);
    const std::span<double> row = rails_.add_row(all / 2, problem_.mean_rate() * period_ / all);
    auto level = levels.begin();
    for (int period = 0; period < periods_; ++period) {
      while (level + 1 != levels.end() && level[1].from <= period * period_) ++level;
      for (auto own = level; own != levels.end() && own->from < (period + 1) * period_; ++own)
        row[period] = std::max<double>(row[period], own->capacity);
    }
    return row;
  }

  // A crane that is idle for the whole of a period does not count in it.
  void add_rail(Stretch rail) {
    const int all = rail.last + 1 - rail.first;
    const std::span<double> row = add_row({{-kNever, all}});
    std::vector<char> is_idle(static_cast<std::size_t>(periods_) * all);
    for (const IdleCranes& idle : cranes_.idle) {
      const int beyond = std::min(periods_, idle.end / period_),
                top = std::min(rail.last, idle.first + idle.count - 1);
      for (int period = (std::max(0, idle.begin) + period_ - 1) / period_; period < beyond;
           ++period) {
        for (int crane = std::max(rail.first, idle.first); crane <= top; ++crane)
          row[period] -= !std::exchange(is_idle[period * all + crane - rail.first], true);
      }
    }
  }

  double crane_price(const Mode& mode, int period) const {
    double sum = 0;
    for (const int row : rows_of_[mode.work])
      sum += period < periods_ ? rails_.price[row * periods_ + period] : 0;
    return sum;
  }

  // The number of cranes that gains most in a period, if the work is worth so much, and that gain.
  std::pair<int, double> best_count(const Mode& mode, int period, double worth) const {
    const CraneWork& work = cranes_.works[mode.work];
    const double price = crane_price(mode, period);
    std::pair best{0, 0.0};
    for (int count = 1; count <= work.most(); ++count) {
      if (const double gain = worth * period_ * work.pace[count] - price * count;
          gain > best.second)
        best = {count, gain};
    }
    return best;
  }

  double quay_rent(int first, int beyond, int low, int high) const {
    first = std::min(first, periods_), beyond = std::min(beyond, periods_);
    return first < beyond && low < high
               ? quay_.rent(high, first, beyond) - quay_.rent(low, first, beyond)
               : 0;
  }

  // Positions are taken in groups that are sure to cover the same columns, from the preferred out.
  void choose_position(const Mode& mode, Choice choice, Cost base, Cost& least, Choice& best) {
    const auto group_of = [&](Position position) { return (position + column_ - 1) / column_; };
    const Position lowest = mode.lowest(), highest = mode.highest() - mode.length;
    const int home = group_of(std::clamp(mode.preferred, lowest, highest));
    for (const int way : {-1, 1}) {
      for (int group = home + (way > 0); group_of(lowest) <= group && group <= group_of(highest);
           group += way) {
        const Stretch own{std::max(lowest, (group - 1) * column_ + 1),
                          std::min(highest, group * column_)};
        const Cost cost = base + mode.distance_cost(mode.nearest_in(own));
        work_ += 2 * kCranePrices.visit_work;
        if (cost >= least) break;
        choice.low = group, choice.high = mode.moored ? 0 : (own.first + mode.length) / column_;
        const Cost total = cost + quay_rent(choice.first, choice.beyond, choice.low, choice.high);
        if (total < least) least = total, best = choice;
      }
    }
  }

  // A choice stands for the starts up to the beginning of period `first`, and for the ends from the
  // beginning of period `beyond` on, each within one period.
  void choose_in(int i, const Mode& mode, Cost& least, Choice& best) {
    const CraneWork& work = cranes_.works[mode.work];
    const Time slack = period_ - 1;
    const int base_period = (mode.release + slack) / period_;
    gains_.assign(kWorths.size(), 0);  // sums over the periods from that one, for each worth
    const auto gain_until = [&](int period) {
      for (int next; (next = base_period + gains_.size() / kWorths.size() - 1) < period;) {
        for (const double factor : kWorths)
          gains_.push_back(gains_[gains_.size() - kWorths.size()] +
                           best_count(mode, next, factor * worth_[i]).second);
        work_ += kCranePrices.visit_work * kWorths.size() * work.most();
      }
      return (period - base_period) * kWorths.size();
    };
    const Cost nearest = mode.least_distance_cost();
    for (int first = base_period;; ++first) {
      const Time start = mode.first_start(first * period_ - slack), soonest = mode.end(start);
      if (start > mode.latest || mode.regular_cost(start, soonest) + nearest >= least) return;
      first = (start + slack) / period_;
      const int begins = std::max(first, (work.since + slack) / period_);
      for (int beyond = soonest / period_;; ++beyond) {
        const Time end = std::max(soonest, beyond * period_);
        const Cost base = mode.regular_cost(start, end);
        if (end > mode.latest_end || base + nearest >= least) break;
        Choice choice{&mode, first, beyond, begins};
        double rent = 0;
        if (work.needs_cranes()) {
          // The work may go on outside the whole periods, but not in the buffer.
          const Time last_ready = beyond * period_ + slack - cranes_.buffer;
          const int stops = std::max(begins, last_ready / period_);
          const Time outside = begins * period_ - std::max(start, work.since) +
                               std::max(0, last_ready - stops * period_);
          choice.left = work.left - CraneWork::kNoise - outside * work.top_pace();
          choice.working = stops;
          const std::size_t to = gain_until(stops), from = gain_until(begins);
          for (std::size_t k = 0; k < kWorths.size(); ++k)
            rent = std::max(
                rent, kWorths[k] * worth_[i] * choice.left - gains_[to + k] + gains_[from + k]);
        }
        choose_position(mode, choice, base + rent, least, best);
        if (beyond >= periods_ && rent <= 0) break;             // a later end is no cheaper
        if (rent > 0 && beyond >= periods_ + reach_of(work)) {  // by then all the work is free
          choose_position(mode, choice, base, least, best);
          break;
        }
      }
      if (first >= periods_) return;
    }
  }

  int reach_of(const CraneWork& work) const {
    return static_cast<int>((1 / work.top_pace() + cranes_.buffer) / period_) + 2;
  }

  // Also finds the worth at which the vessel just gets its work done, for the next step.
  void add_load(int i, const Choice& choice) {
    if (choice.first < choice.beyond && choice.low < choice.high) {
      const int first = std::min(choice.first, periods_),
                beyond = std::min(choice.beyond, periods_);
      quay_.use(choice.low, first, beyond, 1), quay_.use(choice.high, first, beyond, -1);
    }
    const Mode& mode = *choice.mode;
    const CraneWork& work = cranes_.works[mode.work];
    if (!work.needs_cranes() || choice.left <= 0) return;
    const int begins = std::max(choice.first, (work.since + period_ - 1) / period_);
    counts_.assign(std::max(0, choice.working - begins), 0);
    for (double left = choice.left; left > 0;) {
      // The cheapest further work: more cranes in one period.
      std::tuple cheapest{kInfiniteCost, 0, 0};
      for (int k = 0; k < std::ssize(counts_); ++k) {
        const double price = crane_price(mode, begins + k) + kFloor;
        for (int more = counts_[k] + 1; more <= work.most(); ++more) {
          if (const double rise = work.pace[more] - work.pace[counts_[k]]; rise > 0)
            cheapest =
                std::min(cheapest, {price * (more - counts_[k]) / (rise * period_), k, more});
        }
      }
      work_ += kCranePrices.visit_work * counts_.size() * work.most();
      const auto [worth, k, more] = cheapest;
      if (worth == kInfiniteCost) break;
      const double done = (work.pace[more] - work.pace[counts_[k]]) * period_;
      for (const int row : rows_of_[mode.work]) {
        if (begins + k < periods_)
          rails_.use(row, begins + k, begins + k + 1,
                     (more - counts_[k]) * std::min(1.0, left / done));
      }
      left -= done, counts_[k] = more, worth_[i] = worth;
    }
  }

  Work work() const override { return work_; }

  std::optional<Cost> evaluate(Work, Stop& stop) override {
    quay_.sum();
    work_ += kCranePrices.visit_work * periods_ * columns_;
    const Cost income = rails_.income() + quay_.income();
    Cost totals = 0, magnitude = 0;
    for (int i = 0; i < problem_.size(); ++i) {
      if (i % 8 == 0 && stop.due()) return std::nullopt;
      Cost least = kInfiniteCost;
      Choice best;
      for (const Mode& mode : problem_.vessels[i].modes) choose_in(i, mode, least, best);
      if (!best.mode) continue;  // it is sure to miss
      totals += least;
      magnitude += kWorths.back() * worth_[i] * periods_;
      add_load(i, best);
    }
    return problem_.scale.safe_bound(totals - income, totals + income + magnitude);
  }

  static constexpr std::array kWorths{0.5, 0.8, 1.0, 1.25, 2.0};  // on the last step's
  static constexpr double kFloor = 1e-12;  // so that free cranes are taken evenly

  const Problem& problem_;
  const MovingCranes& cranes_;
  Time period_ = 1;
  Position column_ = 1;
  int periods_ = 0, columns_ = 0;
  PriceSheet rails_, quay_;                // the first has the gangs too
  std::vector<std::vector<int>> rows_of_;  // in that, by work
  std::vector<double> worth_;              // by vessel
  std::vector<double> gains_;
  std::vector<int> counts_;
  Work work_ = 0;
};

}  // namespace

Cost crane_price_bound(const Problem& problem, const Plan& plan, Work work, Stop& stop) {
  MovingCranePrices prices(problem, plan, work);
  prices.ascend(work, kNever, kCranePrices.sizes, bound_target(problem, plan), stop);
  return prices.bound();
}

}  // namespace bap
