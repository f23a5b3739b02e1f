#pragma once

#include <vector>

#include "model/problem.hpp"

namespace bap {

// Lines up the modes of a vessel that differ only in how many cranes they have, the fastest first.
// Branch and bound starts a vessel in top gear, and changes down only where the cranes run out.
//
// Invariant: a lower gear takes the same room on the quay. It allows no other start, and at no
// start does it end sooner or cost less. So what top gear cannot do about room and time, none can.
class Gears {
 public:
  static constexpr int kNone = -1;

  // Each mode must have one stretch. Unless they are `joined`, every mode is a top gear.
  Gears(const Vessel& vessel, bool joined);

  const std::vector<int>& tops() const { return tops_; }  // the cheapest first
  int lower(int mode) const { return lower_[mode]; }
  int lowest(int mode) const { return lower(mode) == kNone ? mode : lowest(lower(mode)); }

 private:
  std::vector<int> tops_, lower_;
};

}  // namespace bap
