#pragma once

#include "discrete/network.hpp"

namespace bap::methods {

// What the bound by paths leaves on the blackboard for the dives that it guides.
struct SharedDuals {
  std::optional<discrete::Berths> berths;
  discrete::Duals duals;

  bool are_known() const { return duals.core != nullptr; }
};

}  // namespace bap::methods
