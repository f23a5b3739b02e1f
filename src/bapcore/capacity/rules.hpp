#pragma once

#include <cstdint>

namespace bap::capacity {

// The rules that spare a proof work. None changes what is proved, and tests switch each one off.
enum Rule : std::uint32_t {
  kDominance = 1,     // a state is dropped if one with the same vessels is no dearer and no fuller
  kNoHoles = 2,       // no vessel starts if another could be wholly served before
  kPrecedences = 4,   // of two vessels with one shape, the earlier goes first
  kTails = 8,         // the bounds on the later arrivals
  kMultipliers = 16,  // the Lagrangian bounds
  kMemory = 32,       // a packing is not tried again if it is no easier than one that failed
  kMirror = 64,       // nor is its mirror image, on a quay without features
  kAllRules = 127,
};

}  // namespace bap::capacity
