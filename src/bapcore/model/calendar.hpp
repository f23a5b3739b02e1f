#pragma once

#include <algorithm>
#include <vector>

#include "model/geometry.hpp"

namespace bap {

// The times first..last, inclusive.
struct Period {
  Time first, last;
};

// The times at which something may happen, such as passing a channel at high water.
class Calendar {
 public:
  // The periods ascend and are disjoint. Every time after the last of them is open too, so that
  // there always is a next; a mode's `latest` keeps valid plans from going there.
  explicit Calendar(std::vector<Period> periods) : periods_(std::move(periods)) {}

  Time next_open(Time time) const {
    const auto found = std::lower_bound(periods_.begin(), periods_.end(), time,
                                        [](Period period, Time t) { return period.last < t; });
    return found == periods_.end() ? time : std::max(time, found->first);
  }

  Time last_listed() const { return periods_.empty() ? 0 : periods_.back().last; }

 private:
  std::vector<Period> periods_;
};

}  // namespace bap
