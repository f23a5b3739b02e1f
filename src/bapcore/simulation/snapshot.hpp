#pragma once

#include "simulation/playout.hpp"

namespace bap::simulation {

// What a playout has shown so far, for the vessels in port and the next that are expected. It has
// no trace of the playout's future, so whatever decides from it cannot see that.
struct Snapshot {
  explicit Snapshot(const Playout& playout);

  Situation situation;
  std::vector<int> members;
};

}  // namespace bap::simulation
