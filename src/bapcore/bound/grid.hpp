#pragma once

#include <optional>
#include <vector>

#include "bound/zones.hpp"
#include "model/problem.hpp"

namespace bap {

// The cells of time and quay that the Lagrangian relaxation puts prices on, and how much of each
// vessels may use. Fine units are floored to the grid: a vessel or an obstacle takes a cell only
// if it covers that cell's last moment and last position. So no valid plan overfills a cell, and a
// bound on the grid holds for the problem.
struct Grid {
  Time origin = kNever;
  int shift = 0;  // a period is 2^shift units of time
  int periods = 0;
  bool by_position = false;  // whether the columns are runs of positions, or the zones
  int columns = 0;
  Position column_width = 1;
  std::vector<double> capacity;  // all the periods of one column, then of the next

  Time time_of(int period) const {
    const std::int64_t time = origin + (static_cast<std::int64_t>(period) << shift);
    return static_cast<Time>(std::min<std::int64_t>(time, kNever));
  }
};

// A column for each zone, with the share `usable` of its open length as capacity. The periods last
// until a mean stay after `plan` ends; a mean stay has at most `periods_per_stay` of them.
Grid zone_grid(const Problem& problem, const Plan& plan, const Zones& zones,
               double periods_per_stay, double usable);

// The same periods with a column for each position, or each few. None if that takes too many cells.
std::optional<Grid> position_grid(const Problem& problem, const Grid& by_zone, int most_columns,
                                  double usable);

}  // namespace bap
