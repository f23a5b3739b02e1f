#include "model/vessel.hpp"

namespace bap {

int Vessel::cheapest_mode() const {
  const auto cheaper = [](const Mode& a, const Mode& b) { return a.least_cost() < b.least_cost(); };
  return static_cast<int>(std::min_element(modes.begin(), modes.end(), cheaper) - modes.begin());
}

std::optional<Placement> Vessel::placement_like(Placement placement, int cranes) const {
  std::optional<Placement> best;
  if (cranes == 0) placement.crane = 0;
  for (placement.mode = 0; placement.mode < std::ssize(modes); ++placement.mode) {
    const Mode& mode = modes[placement.mode];
    if (!mode.allows(placement.position) || mode.first_start(placement.start) != placement.start ||
        misses(placement))
      continue;
    if (mode.cranes != cranes || !mode.allows_cranes(placement)) continue;
    if (!best || cost(placement) < cost(*best)) best = placement;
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
