#pragma once

#include <algorithm>
#include <vector>

#include "model/geometry.hpp"
#include "support/bisect.hpp"

namespace bap {

// The times first..last, inclusive.
struct Period {
  Time first, last;
};

// The times at which something may happen, such as passing a channel at high water. A calendar for
// leaving also knows when the work pauses.
class Calendar {
 public:
  // The periods ascend and are disjoint. Every time after the last of them is open too, so that
  // there always is a next; a mode's `latest` keeps valid plans from going there.
  std::vector<Period> periods;
  std::vector<Period> pauses;  // likewise in order
  Time buffer = 0;             // the last part of every duration, which is no work

  Time next_open(Time time) const {
    const auto found = first_reaching(periods, time);
    return found == periods.end() ? time : std::max(time, found->first);
  }

  Time first_end(Time start, Time duration) const {
    if (pauses.empty()) return next_open(start + duration);
    Time work = duration - buffer;
    for (auto pause = first_reaching(pauses, start);
         pause != pauses.end() && pause->first < start + work; ++pause) {
      work -= std::max(0, pause->first - start);
      start = pause->last + 1;
    }
    return next_open(start + work + buffer);
  }

  Time last_listed() const {
    return std::max(periods.empty() ? 0 : periods.back().last,
                    pauses.empty() ? 0 : pauses.back().last + 1);
  }

 private:
  static std::vector<Period>::const_iterator first_reaching(const std::vector<Period>& among,
                                                            Time time) {
    return among.begin() + count_while(among, [&](Period own) { return own.last < time; });
  }
};

}  // namespace bap
