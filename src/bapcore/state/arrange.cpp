#include "state/arrange.hpp"

#include <cmath>

#include "state/position_lp.hpp"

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

// The positions and first cranes that each vessel can still have, given their order along the quay.
class Arrangement {
 public:
  Arrangement(const Problem& problem, const Obstacles& obstacles, std::span<const int> upward,
              Plan& plan)
      : problem_(problem), plan_(plan) {
    std::vector<int> rank(plan.size());
    for (int k = 0; const int i : upward) rank[i] = k++;
    for (int i = 0; i < problem.size(); ++i)
      free_.push_back(
          {free_positions(mode(i), plan[i], obstacles), obstacles.free_cranes(mode(i), plan[i])});
    const auto list = [&](auto counts) {
      for_each_neighbours(
          problem, plan, counts, [&](int i) { return rank[i]; },
          [&](int below, int above) { pairs_.emplace_back(below, above); });
    };
    list([](int) { return true; });
    has_reach_ = std::ranges::any_of(upward, [&](int i) { return mode(i).reach; });
    if (!has_reach_) return;
    list([&](int i) { return mode(i).cranes > 0; });
    std::ranges::sort(pairs_, {},
                      [&](auto pair) { return std::pair(rank[pair.first], pair.second); });
    pairs_.erase(std::unique(pairs_.begin(), pairs_.end()), pairs_.end());
  }

  bool take_cheapest() { return (!has_reach_ || narrow(free_)) && take_cheapest(free_); }

  // For cheapest positions at which the cranes cannot be numbered. Some vessels must go up or down
  // to the cranes that are left, and it tries both.
  bool bring_into_reach() {
    if (!has_reach_) return false;
    const Plan cheapest = plan_;
    std::optional<Plan> best;
    for (const auto end : {&Stretch::first, &Stretch::last}) {
      std::vector<Ranges> ranges = free_;
      for (int i = 0; i < problem_.size(); ++i) ranges[i].positions.*end = cheapest[i].position;
      if (!narrow(ranges)) continue;
      for (int i = 0; i < problem_.size(); ++i) {
        const int crane = ranges[i].cranes.*end;
        ranges[i] = {free_[i].positions, {crane, crane}};
        mode(i).keep_in_reach(ranges[i].positions, ranges[i].cranes);
      }
      if (take_cheapest(ranges) && (!best || problem_.cost(plan_) < problem_.cost(*best)))
        best = plan_;
    }
    return best && (plan_ = *best, true);
  }

 private:
  struct Ranges {
    Stretch positions, cranes;
  };

  const Mode& mode(int i) const { return problem_.vessels[i].modes[plan_[i].mode]; }

  // Afterwards all the lowest ends fit together, and so do all the highest.
  bool narrow(std::vector<Ranges>& ranges) const {
    const auto is_open = [&](int i) {
      return mode(i).keep_in_reach(ranges[i].positions, ranges[i].cranes);
    };
    for (int i = 0; i < problem_.size(); ++i) {
      if (!is_open(i)) return false;
    }
    const auto share_a_rail = [&](int a, int b) {
      return mode(a).cranes > 0 && mode(b).cranes > 0;
    };
    for (const auto& [below, above] : pairs_) {
      Ranges &low = ranges[below], &high = ranges[above];
      high.positions.first =
          std::max(high.positions.first, low.positions.first + mode(below).length);
      if (share_a_rail(below, above))
        high.cranes.first = std::max(high.cranes.first, low.cranes.first + mode(below).cranes);
      if (!is_open(above)) return false;
    }
    for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
      const auto [below, above] = *pair;
      Ranges &low = ranges[below], &high = ranges[above];
      low.positions.last = std::min(low.positions.last, high.positions.last - mode(below).length);
      if (share_a_rail(below, above))
        low.cranes.last = std::min(low.cranes.last, high.cranes.last - mode(below).cranes);
      if (!is_open(below)) return false;
    }
    return true;
  }

  bool take_cheapest(const std::vector<Ranges>& ranges) {
    PositionLp lp(problem_.size(), problem_.scale.whole);
    for (int i = 0; i < problem_.size(); ++i) {
      if (ranges[i].positions.empty()) return false;
      const Cost rate = mode(i).distance_rate;
      lp.reset(i, ranges[i].positions, rate > 0 ? mode(i).preferred : plan_[i].position, rate);
    }
    for (const auto& [below, above] : pairs_) {
      if (!lp.link(below, above, mode(below).length)) return false;
    }
    for (int i = 0; i < problem_.size(); ++i) plan_[i].position = lp.position(i);
    return true;
  }

  const Problem& problem_;
  Plan& plan_;
  std::vector<Ranges> free_;                // by vessel
  std::vector<std::pair<int, int>> pairs_;  // below and above; with a reach, upward
  bool has_reach_;
};

}  // namespace

bool arrange(const Problem& problem, const Obstacles& obstacles, std::span<const int> upward,
             Plan& plan) {
  Arrangement arrangement(problem, obstacles, upward, plan);
  return arrangement.take_cheapest() &&
         (number_cranes(problem, obstacles, plan) ||
          (arrangement.bring_into_reach() && number_cranes(problem, obstacles, plan)));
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
    ranges.push_back(mode(i).reaching(plan[i].position, obstacles.free_cranes(mode(i), plan[i])));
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
