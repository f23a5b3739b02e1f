#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

namespace bap {

using Time = std::int32_t;
using Position = std::int32_t;
using Cost = double;

// Callers keep every time below this, so a sum of two times cannot overflow.
inline constexpr Time kNever = (1 << 30) - 1;
inline constexpr Cost kInfiniteCost = std::numeric_limits<Cost>::infinity();

// The positions first..last, inclusive, at which a vessel's low end may lie.
struct Stretch {
  Position first;
  Position last;

  bool empty() const { return first > last; }
  Stretch within(Stretch other) const {
    return {std::max(first, other.first), std::min(last, other.last)};
  }
  bool operator==(const Stretch&) const = default;
};

struct Placement {
  Time start;
  Position position;
  int mode = 0;   // of the vessel's
  int crane = 0;  // the first of its cranes, if the mode has any
  Time hold = 0;  // in a coupled problem: how long it stays on after it could leave

  // Where cranes move: a number of CraneProfiles, or its complement if the vessel is short of them.
  int profile = 0;

  bool is_short() const { return profile < 0; }
  bool operator==(const Placement&) const = default;
};

// One placement for each vessel of a problem.
using Plan = std::vector<Placement>;

// Half-open on both axes. A closure that is shorter than the margins built into the vessels has
// end <= begin or high <= low, and still blocks whatever straddles it.
struct Box {
  Time begin;
  Time end;
  Position low;
  Position high;
  int first_crane = 0,
      beyond_crane = 0;  // those of all quays are numbered in the order of the axis

  bool has_cranes() const { return first_crane < beyond_crane; }
  bool meets_in_time(const Box& other) const { return begin < other.end && other.begin < end; }
  bool overlaps(const Box& other) const {
    return begin < other.end && other.begin < end && low < other.high && other.low < high;
  }
  // They overlap, or their cranes are shared or would have to pass each other.
  bool clashes(const Box& other) const {
    if (!has_cranes() || !other.has_cranes()) return overlaps(other);
    return meets_in_time(other) && (high > other.low || beyond_crane > other.first_crane) &&
           (other.high > low || other.beyond_crane > first_crane);
  }
  // They would, if they were there at the same time.
  bool clashes_in_place(const Box& other) const {
    return Box{-kNever, kNever, low, high, first_crane, beyond_crane}.clashes(other);
  }
};

}  // namespace bap
