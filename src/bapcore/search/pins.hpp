#pragma once

#include <vector>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

struct PinOutcome {
  Plan plan;                 // for every vessel; only the pinned ones' berths mean anything
  std::vector<int> trouble;  // pinned vessels for which no positions were found; empty if all fit
  bool impossible = false;   // it is proved that those do not fit together
};

// Finds positions at which all the vessels that are pinned in time fit together. For each run of
// them that overlap in time it tries a narrow beam, then branch and bound, which alone can prove
// that they do not fit, then a wide beam.
PinOutcome place_pins(const Problem& problem, Stop& stop);

}  // namespace bap
