#pragma once

#include <vector>

#include "discrete/network.hpp"

namespace bap::discrete {

// For each of so many vessels, its arc with the largest share, or -1 if it has none.
std::vector<int> likeliest_arcs(const Network& network, std::span<const float> shares, int vessels);

// Serves the vessels in the order of these arcs, each in its group's first free berth. If the arcs
// fit together, no vessel starts later than its arc does.
Plan plan_from(const Berths& berths, const Network& network, const std::vector<int>& chosen);

}  // namespace bap::discrete
