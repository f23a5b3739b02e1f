#pragma once

#include <unordered_map>
#include <vector>

#include "capacity/resources.hpp"

namespace bap::capacity {

// The cost-to-go table: the states that a pass met on its way to the schedules below its threshold,
// and for each a bound on what the rest costs from there.
//
// Invariant, if the pass dropped nothing: every beginning of a plan below the threshold is matched
// by one of them, with the same vessels, no more cost and a profile that lies under its own.
class CostToGo {
 public:
  explicit CostToGo(const CostScale& scale) : scale_(scale) {}

  void add(VesselSet started, Cost cost, Cost rest, Profile profile) {
    entries_[started].push_back({cost, rest, profile.now, stages_.size(), profile.stages.size()});
    stages_.insert(stages_.end(), profile.stages.begin(), profile.stages.end());
    ++size_;
  }

  std::size_t size() const { return size_; }
  bool has(VesselSet started) const { return entries_.contains(started); }

  // A bound on the rest; infinite if no state matches. Any state whose profile lies under this one
  // gives a bound, since all that can follow here can follow there. Adds those that it looked at to
  // `effort`.
  Cost rest(VesselSet started, Cost cost, Profile profile, double& effort) const {
    const auto found = entries_.find(started);
    if (found == entries_.end()) return kInfiniteCost;
    Cost best = 0;
    bool matched = false;
    const Cost dearer = scale_.just_above(cost);
    effort += static_cast<double>(found->second.size());
    for (const Entry& entry : found->second) {
      const bool no_dearer = entry.cost < dearer;
      if (entry.rest <= best && (matched || !no_dearer)) continue;
      if (!Profile{entry.now, std::span(stages_).subspan(entry.first, entry.count)}.lies_under(
              profile))
        continue;
      best = std::max(best, entry.rest);
      matched |= no_dearer;
    }
    return matched ? best : kInfiniteCost;
  }

 private:
  struct Entry {
    Cost cost, rest;
    Time now;
    std::size_t first, count;
  };

  CostScale scale_;
  std::unordered_map<VesselSet, std::vector<Entry>> entries_;
  std::vector<Stage> stages_;
  std::size_t size_ = 0;
};

}  // namespace bap::capacity
