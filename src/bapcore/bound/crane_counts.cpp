#include "bound/crane_counts.hpp"

#include <tuple>

namespace bap {
namespace {

bool is_slower_twin(const Mode& low, const Mode& high) {
  const auto shared = [](const Mode& m) {
    return std::tuple(m.length, m.stretches[0].first, m.stretches[0].last, m.rail_first, m.release,
                      m.entries, m.waiting_rate, m.tardiness_rate, m.preferred, m.distance_rate);
  };
  // With a calendar of exits, slower work may shorten a hold, and so cost less.
  return !low.exits && !high.exits && shared(low) == shared(high) && low.cranes > 0 &&
         low.cranes < high.cranes && low.duration >= high.duration && low.fee >= high.fee &&
         low.late_after <= high.late_after && low.latest <= high.latest;
}

}  // namespace

CraneCounts::CraneCounts(const Vessel& vessel, bool joined) : slower_(vessel.modes.size(), kNone) {
  const std::vector<Mode>& modes = vessel.modes;
  if (modes.size() == 1) {
    fastest_ = {0};
    return;
  }
  std::vector<char> is_top(modes.size(), true);
  if (joined) {
    // By place, and there by falling number of cranes.
    const std::vector<int> order = order_by(
        modes.size(), [&](int m) { return modes[m].lowest() + 1.0 / (2 + modes[m].cranes); });
    for (std::size_t k = 1; k < order.size(); ++k) {
      if (!is_slower_twin(modes[order[k]], modes[order[k - 1]])) continue;
      slower_[order[k - 1]] = order[k];
      is_top[order[k]] = false;
    }
  }
  fastest_ = order_by(modes.size(), [&](int m) { return modes[m].least_cost(); });
  std::erase_if(fastest_, [&](int m) { return !is_top[m]; });
}

}  // namespace bap
