#pragma once

#include <map>
#include <vector>

#include "model/problem.hpp"

namespace bap {

// The ranges of the quay that have a price of their own, such as its deep end. A vessel pays for
// every zone that it cannot leave.
class Zones {
 public:
  struct Zone {
    Position low, high;

    bool holds(const Zone& other) const { return low <= other.low && other.high <= high; }
    auto operator<=>(const Zone&) const = default;
  };

  // The whole quay, then the few ranges whose own vessels crowd them most.
  explicit Zones(const Problem& problem) : zones_{{0, problem.width()}} {
    std::map<Zone, double> crowding;
    for (const Vessel& vessel : problem.vessels) {
      for (const Mode& mode : vessel.modes) {
        const Zone range{mode.lowest(), mode.highest()};
        const double area = static_cast<double>(mode.length) * mode.duration;
        crowding[range] +=
            area / (range.high - range.low) / static_cast<double>(vessel.modes.size());
      }
    }
    crowding.erase(zones_.front());
    while (!crowding.empty() && size() < kMostZones) {
      const auto most =
          std::max_element(crowding.begin(), crowding.end(),
                           [](const auto& a, const auto& b) { return a.second < b.second; });
      zones_.push_back(most->first);
      crowding.erase(most);
    }
    std::stable_sort(zones_.begin(), zones_.end(),
                     [](Zone a, Zone b) { return a.high - a.low > b.high - b.low; });
  }

  int size() const { return static_cast<int>(zones_.size()); }
  const Zone& operator[](int index) const { return zones_[index]; }

  // The narrowest zone that a vessel in this mode cannot leave.
  int of(const Mode& mode) const {
    int index = size() - 1;
    while (!zones_[index].holds({mode.lowest(), mode.highest()})) --index;
    return index;
  }

 private:
  static constexpr int kMostZones = 5;
  std::vector<Zone> zones_;
};

}  // namespace bap
