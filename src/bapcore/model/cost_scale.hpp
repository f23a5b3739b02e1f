#pragma once

#include <algorithm>
#include <cmath>

#include "model/geometry.hpp"
#include "support/assert.hpp"

namespace bap {

// The core's one tolerance: the most by which rounding can move a sum whose terms' absolute values
// add up to `magnitude`. One operation on doubles errs by at most 2^-53 of its result, and no sum
// in a cost or a bound is more than 2^20 operations long: there are at most 100,000 vessels and
// 2^19 priced cells.
inline Cost rounding_error(Cost magnitude) { return 0x1p-33 * magnitude; }

// How finely a problem's costs can be told apart. Whatever decides a proof compares costs here.
//
// Where the rates have a common divisor, the search counts in it (Problem::count_in_steps). Every
// cost is then a whole number, which doubles add and compare exactly, and the tolerance is zero.
// Only bounds that are made of prices still round, and those pass through safe_bound().
struct CostScale {
  // Below this, a rate or fee that is within 1e-14 of a multiple of the step rounds to that one.
  static constexpr Cost kMostSteps = 0x1p45;

  Cost step = 0;       // every valid plan costs a multiple of this; zero when there is none
  Cost rebates = 0;    // the negative fees together, which holds cancel: 0 may come out as -2e-16
  bool whole = false;  // the step is 1, and all rates and fees are whole numbers

  // The most by which a computed cost can differ from its true value.
  Cost tolerance(Cost cost) const {
    const Cost size = std::abs(cost) + rebates;
    return (whole && size < kMostSteps) || size == kInfiniteCost ? 0 : rounding_error(size);
  }

  // A plan that is really better than one of this cost costs less than the value returned.
  Cost improvement_limit(Cost cost) const { return cost - margin(cost); }
  // And one that is no worse costs less than this.
  Cost just_above(Cost cost) const { return std::nextafter(cost + margin(cost), kInfiniteCost); }
  // The most that a better plan can cost, which prunes more where bounds lie between the steps.
  Cost ceiling_below(Cost cost) const {
    return cost - std::max(step - tolerance(cost), tolerance(cost));
  }

  bool proves(Cost bound, Cost cost) const { return bound >= improvement_limit(cost); }
  // Of a valid plan's cost, that is a fault in the bound.
  bool contradicts(Cost bound, Cost cost) const { return bound >= just_above(cost); }

  // For a bound that is a small difference of sums which add up to `magnitude`.
  Cost safe_bound(Cost bound, Cost magnitude) const {
    return bound == kInfiniteCost ? bound : bound - rounding_error(magnitude + rebates);
  }
  // Lifts a bound to the next cost that a plan can have. No plan costs less than nothing.
  Cost round_bound(Cost bound) const {
    BAP_ASSERT(!std::isnan(bound));
    return std::max(0.0, step > 0 ? std::ceil((bound - tolerance(bound)) / step) * step : bound);
  }

 private:
  Cost margin(Cost cost) const { return std::max(step / 2, tolerance(cost)); }
};

}  // namespace bap
