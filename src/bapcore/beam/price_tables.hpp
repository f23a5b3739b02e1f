#pragma once

#include <cmath>
#include <vector>

#include "bound/relaxation.hpp"
#include "bound/zones.hpp"
#include "model/problem.hpp"

namespace bap::beam {

// The tables that turn prices into a bound on what the rest of a partial plan will cost.
class PriceTables {
 public:
  PriceTables(const Problem& problem, const Prices& prices)
      : origin_(prices.origin),
        shift_(prices.shift),
        periods_(prices.periods),
        totals_(problem.vessels.size() * (periods_ + 1)) {
    const Zones zones(problem);
    const int stride = periods_ + 1;
    lines_.resize((zones.size() + 1) * stride);
    for (int zone = 0; zone < zones.size(); ++zone) {
      const double share = static_cast<double>(zones[zone].high - zones[zone].low) / zones[0].high;
      double later = 0;
      for (int period = periods_ - 1; period >= 0; --period) {
        const double price = prices.values[zone * periods_ + period];
        later += std::ldexp(price, shift_);
        const auto add = [&](int row, double factor) {
          lines_[row * stride + period].intercept +=
              factor * (later + price * std::ldexp(period, shift_));
          lines_[row * stride + period].price += factor * price;
        };
        add(0, share);
        for (int inner = zone; inner < zones.size(); ++inner) {
          if (zones[zone].holds(zones[inner])) add(inner + 1, 1);
        }
      }
    }
    double* row = totals_.data();
    for (int i = 0; i < problem.size(); ++i) {
      const Vessel& vessel = problem.vessels[i];
      first_line_.push_back((zones.of(vessel) + 1) * stride);
      const int first = period_of(vessel.release);
      double least = kInfiniteCost;
      for (int period = periods_; period >= first; --period) {
        const std::int64_t time = origin_ + (std::int64_t{period} << shift_);
        const auto start =
            static_cast<Time>(std::clamp<std::int64_t>(time, vessel.release, kNever));
        row[period] = least = std::min(
            least, vessel.cost(start) + vessel.length * rent(i, start, start + vessel.duration));
      }
      std::fill_n(row, first, least);
      row += periods_ + 1;
    }
  }

  // What the average unit of quay is worth from this time on.
  double worth(Time time) const { return worth_on(0, time); }

  // What the vessel pays for each unit of its length.
  double rent(int vessel, Time begin, Time end) const {
    return worth_on(first_line_[vessel], begin) - worth_on(first_line_[vessel], end);
  }

  // The least cost plus rent of a vessel that is free to start when it likes.
  double least_total(int vessel) const { return totals_[vessel * (periods_ + 1)]; }

  // How much more that is when it cannot start before this time.
  double regret(int vessel, Time time) const {
    return totals_[vessel * (periods_ + 1) + period_of(time)] - least_total(vessel);
  }

 private:
  struct Line {
    double intercept, price;
  };

  double worth_on(int first_line, Time time) const {
    const Line& line = lines_[first_line + period_of(time)];
    return line.intercept - line.price * (time - origin_);
  }

  int period_of(Time time) const { return std::min((time - origin_) >> shift_, periods_); }

  Time origin_;
  int shift_, periods_;
  std::vector<Line> lines_;  // for the average unit of quay, then for a vessel of each zone
  std::vector<int> first_line_;
  std::vector<double> totals_;
};

}  // namespace bap::beam
