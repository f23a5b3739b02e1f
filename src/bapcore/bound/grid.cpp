#include "bound/grid.hpp"

#include <cmath>

namespace bap {
namespace {

struct GridTuning {
  int most_periods = 1 << 18;  // beyond either of these, periods are made longer
  int most_periods_per_vessel = 200;
  int most_cells = 1 << 19;          // beyond this, columns are made wider
  int fewest_columns = 16;           // with fewer, prices by position are not worth having
  double most_obstacle_cells = 2e7;  // obstacles times columns; beyond it they are left out
};
constexpr GridTuning kGrid;

// Visits (first period, periods, open_below) for each run of periods in which no obstacle begins or
// ends. open_below[k] counts those of the first k runs of `column_width` positions that some vessel
// can reach and no obstacle closes.
template <class Visit>
void for_each_steady_run(const Problem& problem, const Grid& grid, Visit visit) {
  const int width = problem.width() / grid.column_width;
  std::vector<int> reach(width + 1);
  for (const Vessel& vessel : problem.vessels) {
    for (const Mode& mode : vessel.modes) {
      for (Stretch stretch : mode.stretches) {
        ++reach[stretch.first / grid.column_width];
        --reach[(stretch.last + mode.length) / grid.column_width];
      }
    }
  }
  struct Change {
    int period, low, high, by;
  };
  std::vector<Change> changes{{0, 0, 0, 0}};
  // Leaving obstacles out only weakens the bound, and keeps this quick when there are very many.
  const bool too_many =
      static_cast<double>(problem.obstacles.size()) * width > kGrid.most_obstacle_cells;
  for (const Box& box :
       std::span(problem.obstacles).first(too_many ? 0 : problem.obstacles.size())) {
    const int begin = std::max(0, box.begin - grid.origin) >> grid.shift;
    const int end = std::max(0, box.end - grid.origin) >> grid.shift;
    const int low = std::clamp(box.low / grid.column_width, 0, width);
    const int high = std::clamp(box.high / grid.column_width, 0, width);
    if (begin >= std::min(end, grid.periods) || low >= high) continue;
    changes.push_back({begin, low, high, 1});
    changes.push_back({std::min(end, grid.periods), low, high, -1});
  }
  changes.push_back({grid.periods, 0, 0, 0});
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
      const bool open = users > 0 && closures == 0;
      open_below[column + 1] = open_below[column] + open;
    }
    visit(begin, count, open_below);
  }
}

}  // namespace

Grid zone_grid(const Problem& problem, const Plan& plan, const Zones& zones,
               double periods_per_stay, double usable) {
  Grid grid;
  for (const Vessel& vessel : problem.vessels) grid.origin = std::min(grid.origin, vessel.release);
  const double stay = problem.mean_duration();
  const double span = std::min<double>(problem.end(plan) + stay, kNever) - grid.origin;
  const double most_periods =
      std::min(kGrid.most_periods, kGrid.most_periods_per_vessel * problem.size());
  while (stay > std::ldexp(periods_per_stay, grid.shift) ||
         span > std::ldexp(most_periods, grid.shift)) {
    ++grid.shift;
  }
  grid.periods = (static_cast<Time>(span) >> grid.shift) + 1;
  grid.columns = zones.size();
  grid.capacity.resize(static_cast<std::size_t>(grid.columns) * grid.periods);
  for_each_steady_run(problem, grid, [&](int begin, int count, const std::vector<int>& open_below) {
    for (int zone = 0; zone < grid.columns; ++zone) {
      const int open = open_below[zones[zone].high] - open_below[zones[zone].low];
      std::fill_n(grid.capacity.begin() + zone * grid.periods + begin, count, open * usable);
    }
  });
  return grid;
}

std::optional<Grid> position_grid(const Problem& problem, const Grid& by_zone, int most_columns,
                                  double usable) {
  const Position width = problem.width();
  const int most = std::min(most_columns, kGrid.most_cells / by_zone.periods);
  if (most < std::min(width, kGrid.fewest_columns)) return std::nullopt;
  Grid grid = by_zone;
  grid.by_position = true;
  grid.column_width = (width + most - 1) / most;
  grid.columns = width / grid.column_width;
  grid.capacity.assign(static_cast<std::size_t>(grid.columns) * grid.periods, 0);
  for_each_steady_run(problem, grid, [&](int begin, int count, const std::vector<int>& open_below) {
    for (int column = 0; column < grid.columns; ++column) {
      const int open = open_below[column + 1] - open_below[column];
      std::fill_n(grid.capacity.begin() + column * grid.periods + begin, count, open * usable);
    }
  });
  return grid;
}

}  // namespace bap
