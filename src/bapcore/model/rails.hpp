#pragma once

#include <algorithm>
#include <set>
#include <vector>

#include "model/problem.hpp"

namespace bap {

// A rail is a run of cranes whose users can hinder each other, and no others: those of one quay.
class Rails {
 public:
  struct Rail {
    int first, beyond;
  };

  explicit Rails(const Problem& problem) {
    std::set<std::pair<int, int>> runs;
    for (const Vessel& vessel : problem.vessels) {
      for (const Mode& mode : vessel.modes) {
        if (mode.cranes > 0) runs.emplace(mode.rail_first, mode.rail_beyond);
      }
    }
    for (const auto& [first, beyond] : runs) rails_.push_back({first, beyond});
  }

  int size() const { return static_cast<int>(rails_.size()); }
  const Rail& operator[](int index) const { return rails_[index]; }

  // The mode must have cranes.
  int of(const Mode& mode) const {
    const auto before = [&](Rail rail) { return rail.first < mode.rail_first; };
    return static_cast<int>(std::partition_point(rails_.begin(), rails_.end(), before) -
                            rails_.begin());
  }

 private:
  std::vector<Rail> rails_;
};

}  // namespace bap
