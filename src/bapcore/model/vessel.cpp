#include "model/vessel.hpp"

namespace bap {

int Vessel::cheapest_mode() const {
  const auto cheaper = [](const Mode& a, const Mode& b) { return a.least_cost() < b.least_cost(); };
  return static_cast<int>(std::min_element(modes.begin(), modes.end(), cheaper) - modes.begin());
}

std::optional<Berth> Vessel::berth_like(Berth berth, int cranes) const {
  std::optional<Berth> best;
  if (cranes == 0) berth.crane = 0;
  for (berth.mode = 0; berth.mode < std::ssize(modes); ++berth.mode) {
    const Mode& mode = modes[berth.mode];
    if (!mode.allows(berth.position) || mode.first_start(berth.start) != berth.start ||
        misses(berth))
      continue;
    if (mode.cranes != cranes || berth.crane < mode.lowest_crane ||
        berth.crane > mode.highest_crane)
      continue;
    if (!best || cost(berth) < cost(*best)) best = berth;
  }
  return best;
}

Cost Vessel::postpone(Time time) {
  Cost cheapest = kInfiniteCost;
  release = kNever;
  for (Mode& mode : modes) {
    const Time first = mode.first_start(time);
    mode.fee += mode.waiting_rate * (first - mode.release) +
                mode.tardiness_rate * std::max(0, first - mode.late_after);
    mode.release = first;
    mode.late_after = std::max(mode.late_after, first);
    release = std::min(release, first);
    cheapest = std::min(cheapest, mode.cost_if_allowed(first));
  }
  for (Mode& mode : modes) mode.fee -= cheapest;
  return cheapest;
}

}  // namespace bap
