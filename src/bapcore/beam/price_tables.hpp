#pragma once

#include <cmath>
#include <vector>

#include "beam/ways.hpp"
#include "bound/relaxation.hpp"
#include "bound/zones.hpp"
#include "model/problem.hpp"

namespace bap::beam {

// The tables that turn prices into a bound on what the rest of a partial plan will cost.
class PriceTables {
 public:
  PriceTables(const Problem& problem, const Ways& ways, const Prices& prices)
      : origin_(prices.origin),
        shift_(prices.shift),
        periods_(prices.periods),
        totals_(ways.modes.size() * (periods_ + 1)),
        least_totals_(problem.vessels.size(), kInfiniteCost) {
    const Zones zones(problem);
    const int stride = periods_ + 1;
    const double span = std::ldexp(1.0, shift_);
    lines_.resize((zones.size() + 1) * stride);
    for (int zone = 0; zone < zones.size(); ++zone) {
      const double share = static_cast<double>(zones[zone].high - zones[zone].low) / zones[0].high;
      double later = 0;
      for (int period = periods_ - 1; period >= 0; --period) {
        const double price = prices.values[zone * periods_ + period];
        later += price * span;
        const auto add = [&](int row, double factor) {
          lines_[row * stride + period].intercept += factor * (later + price * (period * span));
          lines_[row * stride + period].price += factor * price;
        };
        add(0, share);
        for (int inner = zone; inner < zones.size(); ++inner) {
          if (zones[zone].holds(zones[inner])) add(inner + 1, 1);
        }
      }
    }
    for (int way = 0; way < ways.size(); ++way) {
      first_line_.push_back((zones.of(ways[way]) + 1) * stride);
      fill_totals(ways[way], way);
      const Cost penalty = ways[way].penalty(ways[way].release);
      double& least = least_totals_[ways.vessels[way]];
      least = std::min(least, totals_[way * stride] + penalty);
    }
  }

  // What the average unit of quay is worth from this time on.
  double worth(Time time) const { return worth_on(0, time); }

  // What a way pays for each unit of its length.
  double rent(int way, Time begin, Time end) const {
    return worth_on(first_line_[way], begin) - worth_on(first_line_[way], end);
  }

  // The least cost plus rent of a vessel that is free to start when and how it likes.
  double least_total(int vessel) const { return least_totals_[vessel]; }

  // The same for one way, from this time on, and without the penalty for a miss.
  double total(int way, Time time) const { return totals_[way * (periods_ + 1) + period_of(time)]; }

 private:
  struct Line {
    double intercept, price;
  };

  void fill_totals(const Mode& mode, int way) {
    double* const row = &totals_[way * (periods_ + 1)];
    const int first = period_of(mode.release),
              last_in_time = period_of(std::max(mode.release, mode.latest));
    double least = kInfiniteCost;
    for (int period = periods_; period >= first; --period) {
      const std::int64_t time = origin_ + (std::int64_t{period} << shift_);
      const Time start = mode.first_start(static_cast<Time>(std::min<std::int64_t>(time, kNever)));
      if (period == last_in_time) least = kInfiniteCost;  // what comes later is no option before
      row[period] = least = std::min(
          least, mode.cost_if_allowed(start) + mode.length * rent(way, start, mode.end(start)));
    }
    std::fill_n(row, first, least);
  }

  double worth_on(int first_line, Time time) const {
    const Line& line = lines_[first_line + period_of(time)];
    return line.intercept - line.price * (time - origin_);
  }

  int period_of(Time time) const { return std::min((time - origin_) >> shift_, periods_); }

  Time origin_;
  int shift_, periods_;
  std::vector<Line> lines_;  // for the average unit of quay, then for a vessel of each zone
  std::vector<int> first_line_;
  std::vector<double> totals_, least_totals_;
};

}  // namespace bap::beam
