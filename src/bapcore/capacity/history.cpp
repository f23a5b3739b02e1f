#include "capacity/history.hpp"

namespace bap::capacity {

double History::bytes() const {
  std::size_t total = 0;
  for (const Step& step : steps)
    total +=
        step.births.size() * (sizeof(Birth) + 2 * sizeof(Cost)) + step.moves.size() * sizeof(Move);
  return static_cast<double>(total);
}

void History::tabulate(const Resources& resources, VesselSet absent, Time now, Cost ceiling,
                       CostToGo& cost_to_go, Stop& stop) const {
  std::vector<std::vector<Cost>> rests(steps.size());
  rests.back().assign(steps.back().births.size(), 0);
  for (std::size_t k = steps.size() - 1; k > 0 && !stop.due(); --k) {
    rests[k - 1].assign(steps[k - 1].births.size(), kInfiniteCost);
    for (const auto [from, to, cost] : steps[k].moves) {
      rests[k - 1][from] =
          std::min(rests[k - 1][from], cost - steps[k - 1].costs[from] + rests[k][to]);
    }
  }

  const Cost noise = resources.problem().scale.tolerance(ceiling);
  Frontier before{{{absent, 0, 0, now, 0, 0, 0}}, {}}, after;
  std::array<Stage, kMostVessels + 1> stages;
  for (std::size_t k = 0; k + 1 < steps.size() && !stop.due(); ++k, std::swap(before, after)) {
    after.states.assign(steps[k].births.size(), {});
    after.pool.clear();
    for (std::size_t s = 0; s < after.states.size(); ++s) {
      const auto [parent, way, start, own_now] = steps[k].births[s];
      const State& from = before.states[parent];
      const Cost cost = steps[k].costs[s];
      // A state can only be on the way if its parent is, but rounding might say otherwise.
      if (cost + rests[k][s] > ceiling + noise || (k > 0 && !from.started)) continue;
      const Child child{from.started | VesselSet{1} << resources.way(way).vessel,
                        cost,
                        0,
                        start,
                        own_now,
                        parent,
                        way};
      const Profile profile = profile_of(child, resources, before.profile(from), stages.data());
      after.states[s] = {child.started,
                         cost,
                         0,
                         own_now,
                         static_cast<int>(after.pool.size()),
                         static_cast<int>(profile.stages.size()),
                         0};
      after.pool.insert(after.pool.end(), profile.stages.begin(), profile.stages.end());
      cost_to_go.add(child.started, cost, std::max(0.0, rests[k][s]), profile);
    }
  }
}

}  // namespace bap::capacity
