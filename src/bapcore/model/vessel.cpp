#include "model/vessel.hpp"

namespace bap {

int Vessel::cheapest_mode() const {
  const auto cheaper = [](const Mode& a, const Mode& b) {
    return a.cost(a.release) < b.cost(b.release);
  };
  return static_cast<int>(std::min_element(modes.begin(), modes.end(), cheaper) - modes.begin());
}

std::optional<Berth> Vessel::berth_at(Time start, Position position) const {
  std::optional<Berth> best;
  for (int m = 0; m < std::ssize(modes); ++m) {
    const Mode& mode = modes[m];
    if (!mode.allows(position) || mode.first_start(start) != start || start > mode.latest) continue;
    if (!best || mode.cost(start) < cost(*best)) best = {start, position, m};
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
