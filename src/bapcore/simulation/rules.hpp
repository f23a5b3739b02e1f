#pragma once

#include <deque>

#include "model/obstacles.hpp"
#include "simulation/situation.hpp"

namespace bap::simulation {

// A situation's rules, laid out for playouts. Those of all threads share it.
class Rules {
 public:
  explicit Rules(const Situation& situation);
  Rules(const Rules&) = delete;

  const Vessel& vessel(int i) const { return situation.problem.vessels[i]; }
  bool has_traffic() const { return !passages.empty(); }

  // The allowed positions from `first` to `last` that are lowest and highest; empty if first >
  // last.
  Stretch positions(const Mode& mode, Position first, Position last) const {
    if (situation.problem.moving_cranes)
      return within(situation.problem.moving_cranes->works[mode.work].spots, first, last);
    return within(mode.stretches, first, last);
  }

  const Situation& situation;
  const Obstacles obstacles;
  std::vector<std::vector<Link>> links_into;  // by event
  std::vector<int> by_estimate;               // the vessels that have not moored, in that order
  std::vector<int> limited;                   // likewise, of those that cannot wait for ever
  std::vector<Position> shortest;             // by vessel
  const double mean_rate, mean_duration, mean_length;
  const Position width;

  // A playout keeps links itself, and looks at the vessels alongside for what a stay uses. So it
  // gives Traffic a problem without links, and by vessel and mode one that has no duration and only
  // the uses of its two events.
  Problem without_links;
  std::vector<std::vector<Mode>> passages;

  // A plan's vessels may wait for more than their places, so those that follow it keep its times.
  bool keeps_times = false;

 private:
  template <class Ranges>
  static Stretch within(const Ranges& ranges, Position first, Position last) {
    if (ranges.size() == 1)
      return {std::max(first, ranges[0].first), std::min(last, ranges[0].last)};
    const auto lowest = std::partition_point(ranges.begin(), ranges.end(),
                                             [&](const auto& own) { return own.last < first; });
    const auto beyond = std::partition_point(lowest, ranges.end(),
                                             [&](const auto& own) { return own.first <= last; });
    if (lowest == beyond) return {1, 0};
    return {std::max(first, lowest->first), std::min(last, beyond[-1].last)};
  }

  std::deque<std::vector<Use>> event_uses_;
};

}  // namespace bap::simulation
