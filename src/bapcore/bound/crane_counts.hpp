#pragma once

#include <vector>

#include "model/problem.hpp"

namespace bap {

// Lines up the modes of a vessel that differ only in how many cranes they have, the fastest first.
// Branch and bound starts a vessel at its fastest, and takes cranes away only where the cranes run
// out.
//
// Invariant: a slower mode takes the same room on the quay. It allows no other start, and at no
// start does it end sooner or cost less. So what the fastest cannot do about room and time, none
// can.
class CraneCounts {
 public:
  static constexpr int kNone = -1;

  // Each mode must have one stretch. Unless they are `joined`, every mode counts as the fastest.
  CraneCounts(const Vessel& vessel, bool joined);

  const std::vector<int>& fastest() const { return fastest_; }  // the cheapest first
  int slower(int mode) const { return slower_[mode]; }
  int slowest(int mode) const { return slower(mode) == kNone ? mode : slowest(slower(mode)); }

 private:
  std::vector<int> fastest_, slower_;
};

}  // namespace bap
