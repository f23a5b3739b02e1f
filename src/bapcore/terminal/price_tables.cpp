#include "terminal/price_tables.hpp"

#include <cmath>
#include <utility>

namespace bap::terminal {

RowPriceTables::RowPriceTables(const Problem& problem, const beam::Ways& ways,
                               const TerminalPrices& prices, Stop& stop)
    : ways_(ways),
      origin_(prices.origin),
      shift_(prices.shift),
      periods_(prices.periods),
      columns_(prices.columns),
      per_time_(std::ldexp(1, -shift_)),
      per_position_(1.0 / prices.column_width),
      all_{std::vector<double>(periods_ + 2)},
      totals_(problem.vessels.size() * (periods_ + 2), kInfiniteCost) {
  const Rails rails(problem);
  const auto add = [&](Series& series, const std::vector<double>& values, int row, double factor) {
    double later = 0;
    for (int period = periods_ - 1; period >= 0; --period)
      series.values[period] += factor * (later += values[row * periods_ + period]);
  };
  quay_ = {all_};
  cranes_.assign(rails.size() + 1, all_);
  for (int column = 0; column < columns_; ++column)
    add(quay_.emplace_back(Series(quay_.back())), prices.quay, column, 1);
  all_ = quay_.back();
  for (int rail = 0; rail < rails.size(); ++rail) {
    add(cranes_[rail], prices.cranes, rail, 1);
    add(all_, prices.cranes, rail, rails[rail].beyond - rails[rail].first);
  }
  for (const Mode& mode : ways.modes)
    rails_.push_back(mode.cranes > 0 ? rails.of(mode) : rails.size());
  for (const Vessel& vessel : problem.vessels) {
    steepest_.push_back(
        std::ldexp(vessel.modes[0].waiting_rate + vessel.modes[0].tardiness_rate, shift_));
  }
  for (int way = 0; way < ways.size() && !stop.due(); ++way) fill_totals(way, prices.column_width);
}

void RowPriceTables::fill_totals(int way, Position stride) {
  const Mode& mode = ways_[way];
  double* const row = &totals_[ways_.vessels[way] * (periods_ + 2)];
  double least = kInfiniteCost;
  Time priced = -1;
  for (int period = periods_ + 1; period >= 0; --period) {
    const std::int64_t time = origin_ + (std::int64_t{period} << shift_);
    const Time start =
        mode.first_start(static_cast<Time>(std::min<std::int64_t>(time, kNever - mode.duration)));
    if (std::exchange(priced, start) != start) {
      const Time end = mode.end(start);
      const Cost delay = mode.cost(start);
      // Outward from the preferred position, until the distance alone costs too much.
      for (const Stretch stretch : mode.stretches) {
        for (const Position step : {stride, -stride}) {
          for (Position wish = mode.nearest_in(stretch);; wish += step) {
            const Position position = std::clamp(wish, stretch.first, stretch.last);
            const Cost cost = delay + mode.distance_cost(position);
            if (cost >= least) break;
            least = std::min(least, cost + rent(way, position, start, end));
            ++effort_;
            if (position != wish || columns_ == 1) break;
          }
        }
      }
    }
    row[period] = std::min(row[period], least);
  }
}

}  // namespace bap::terminal
