#include "construct/arrange.hpp"

#include <cmath>

#include "construct/position_lp.hpp"

namespace bap {
namespace {

// Visits (below, above) for the vessels that `counts`, whenever one moors next to another.
template <class Counts, class Rank, class Visit>
void for_each_neighbours(const Problem& problem, const Plan& plan, Counts counts, Rank rank,
                         Visit visit) {
  std::vector<std::pair<int, Time>> alongside;  // vessel and end, upward
  for (const int i : order_by_start(plan)) {
    if (!counts(i)) continue;
    std::erase_if(alongside, [&](auto other) { return other.second <= plan[i].start; });
    const auto above = std::partition_point(alongside.begin(), alongside.end(), [&](auto other) {
      return rank(other.first) < rank(i);
    });
    if (above != alongside.begin()) visit(above[-1].first, i);
    if (above != alongside.end()) visit(i, above->first);
    alongside.emplace(above, i, problem.vessels[i].box(plan[i]).end);
  }
}

Stretch free_positions(const Mode& mode, Placement placement, const Obstacles& obstacles) {
  Stretch range = mode.stretch_at(placement.position);
  obstacles.for_each_during(mode.box(placement), [&](const Box& box) {
    if (box.high <= placement.position) {
      range.first = std::max(range.first, box.high);
    } else {
      range.last = std::min(range.last, box.low - mode.length);
    }
  });
  return range;
}

}  // namespace

bool arrange(const Problem& problem, const Obstacles& obstacles, std::span<const int> upward,
             Plan& plan) {
  const auto mode = [&](int i) -> const Mode& { return problem.vessels[i].modes[plan[i].mode]; };
  PositionLp lp(problem.size(), problem.scale.whole);
  std::vector<int> rank(plan.size());
  for (int k = 0; k < problem.size(); ++k) {
    const int i = upward[k];
    rank[i] = k;
    const Stretch range = free_positions(mode(i), plan[i], obstacles);
    if (range.first > range.last) return false;
    const Cost rate = mode(i).distance_rate;
    lp.reset(i, range, rate > 0 ? mode(i).preferred : plan[i].position, rate);
  }
  bool fits = true;
  for_each_neighbours(
      problem, plan, [](int) { return true; }, [&](int i) { return rank[i]; },
      [&](int below, int above) { fits = fits && lp.link(below, above, mode(below).length); });
  if (!fits) return false;
  for (int i = 0; i < problem.size(); ++i) plan[i].position = lp.position(i);
  return number_cranes(problem, obstacles, plan);
}

bool number_cranes(const Problem& problem, const Obstacles& obstacles, Plan& plan,
                   std::span<const std::optional<Placement>> wishes) {
  const auto mode = [&](int i) -> const Mode& { return problem.vessels[i].modes[plan[i].mode]; };
  std::vector<std::pair<int, int>> pairs;
  for_each_neighbours(
      problem, plan, [&](int i) { return mode(i).cranes > 0 && !mode(i).moored; },
      [&](int i) { return plan[i].position; },
      [&](int below, int above) { pairs.emplace_back(below, above); });
  const std::vector<int> upward =
      order_by(pairs.size(), [&](int k) { return plan[pairs[k].first].position; });

  std::vector<Stretch> ranges;
  for (int i = 0; i < problem.size(); ++i)
    ranges.push_back(obstacles.free_cranes(mode(i), plan[i]));
  // The cranes of moored vessels are given, and need not be in order among themselves.
  for (int k = 0; k < problem.size(); ++k) {
    if (!mode(k).moored || mode(k).cranes == 0) continue;
    plan[k].crane = mode(k).lowest_crane;
    const Box given = mode(k).box(plan[k]);
    for (int i = 0; i < problem.size(); ++i) {
      if (mode(i).cranes > 0 && !mode(i).moored && given.meets_in_time(mode(i).box(plan[i])))
        mode(i).keep_clear_of(given, plan[i].position, ranges[i]);
    }
  }
  for (auto k = upward.rbegin(); k != upward.rend(); ++k) {
    const auto [below, above] = pairs[*k];
    ranges[below].last = std::min(ranges[below].last, ranges[above].last - mode(below).cranes);
  }
  for (int i = 0; i < problem.size(); ++i) {
    if (ranges[i].first > ranges[i].last) return false;
    const bool wished = !wishes.empty() && wishes[i];
    plan[i].crane = std::clamp(wished ? wishes[i]->crane : mode(i).home_crane(plan[i].position),
                               ranges[i].first, ranges[i].last);
  }
  for (const int k : upward) {
    const auto [below, above] = pairs[k];
    plan[above].crane = std::max(plan[above].crane, plan[below].crane + mode(below).cranes);
  }
  return true;
}

}  // namespace bap
