#pragma once

#include <vector>

#include "model/problem.hpp"

namespace bap::beam {

// A way is a vessel in one of its modes. All the ways of a problem are numbered in one run.
struct Ways {
  explicit Ways(const Problem& problem) : first{0} {
    for (const Vessel& vessel : problem.vessels) {
      modes.insert(modes.end(), vessel.modes.begin(), vessel.modes.end());
      vessels.resize(modes.size(), static_cast<int>(first.size()) - 1);
      first.push_back(size());
    }
  }

  int size() const { return static_cast<int>(modes.size()); }
  const Mode& operator[](int way) const { return modes[way]; }

  std::vector<Mode> modes;
  std::vector<int> vessels;  // of each way
  std::vector<int> first;    // the first way of each vessel, and then the number of ways
};

}  // namespace bap::beam
