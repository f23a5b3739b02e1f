#pragma once

#include <vector>

#include "beam/ways.hpp"
#include "bound/relaxation.hpp"
#include "model/rails.hpp"

namespace bap::terminal {

// The tables that turn a terminal's prices into an estimate of what the rest of a plan will cost.
// Prices are spread evenly over their periods and columns.
class RowPriceTables {
 public:
  RowPriceTables(const Problem& problem, const beam::Ways& ways, const TerminalPrices& prices,
                 Stop& stop);

  // What the whole quay and all the cranes are worth from this time on.
  double worth(Time time) const { return all_.at(moment(time)); }

  // For the quay and cranes that a way takes at this position.
  double rent(int way, Position position, Time begin, Time end) const {
    const Moment from = moment(begin), to = moment(end);
    const Mode& mode = ways_[way];
    const Edge low = edge(position), high = edge(position + mode.length);
    const Series& cranes = cranes_[rails_[way]];
    return (below(high, from) - below(low, from)) - (below(high, to) - below(low, to)) +
           mode.cranes * (cranes.at(from) - cranes.at(to));
  }

  // The least cost plus rent of a vessel that is free to start as it likes from this time on.
  double total(int vessel, Time time) const {
    const auto [period, share] = moment(time);
    const double* const row = &totals_[vessel * (periods_ + 2) + period];
    return row[0] + share * std::min(row[1] - row[0], steepest_[vessel]);
  }
  double least_total(int vessel) const { return totals_[vessel * (periods_ + 2)]; }

  // The starts and positions that it has priced.
  double effort() const { return effort_; }

 private:
  struct Moment {
    int period;
    double share;
  };
  struct Edge {
    int column;
    double share;
  };
  // What something is worth from each period on, and then two zeros.
  struct Series {
    std::vector<double> values;

    double at(Moment m) const {
      return values[m.period] + m.share * (values[m.period + 1] - values[m.period]);
    }
  };

  Moment moment(Time time) const {
    const Time since = std::max(0, time - origin_);
    return {std::min(since >> shift_, periods_), (since & ((1 << shift_) - 1)) * per_time_};
  }
  Edge edge(Position position) const {
    const double columns = std::min<double>(position * per_position_, columns_);
    const int column = std::min(static_cast<int>(columns), columns_ - 1);
    return {column, columns - column};
  }
  double below(Edge edge, Moment moment) const {
    const double low = quay_[edge.column].at(moment);
    return low + edge.share * (quay_[edge.column + 1].at(moment) - low);
  }
  void fill_totals(int way, Position stride);

  const beam::Ways& ways_;
  Time origin_;
  int shift_, periods_, columns_;
  double per_time_, per_position_;
  std::vector<Series> quay_;    // all that is below each column, and then all
  std::vector<Series> cranes_;  // one crane of each rail, and then nothing
  Series all_;
  std::vector<int> rails_;        // by way
  std::vector<double> totals_;    // by vessel, then period
  std::vector<double> steepest_;  // by vessel: the most that a total can rise within a period
  double effort_ = 0;
};

}  // namespace bap::terminal
