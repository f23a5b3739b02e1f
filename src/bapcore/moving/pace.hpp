#pragma once

#include <cmath>

#include "model/problem.hpp"

namespace bap::moving {

// How the work on a vessel advances: not at all in its mode's pauses.

inline Time working_time(const Mode& mode, Time begin, Time end) {
  Time time = end - begin;
  if (!mode.exits) return time;
  const std::vector<Period>& pauses = mode.exits->pauses;
  auto pause = std::ranges::lower_bound(pauses, begin, {}, &Period::last);
  for (; pause != pauses.end() && pause->first < end; ++pause)
    time -= std::min(end, pause->last + 1) - std::max(begin, pause->first);
  return time;
}

// When this share of the work is done at this pace.
inline Time finish(const Mode& mode, Time begin, double share, double pace) {
  const double exact = std::min<double>((share - CraneWork::kNoise) / pace, kNever / 2);
  Time work = std::max(1, static_cast<Time>(std::ceil(exact)));
  if (!mode.exits) return begin + work;
  const std::vector<Period>& pauses = mode.exits->pauses;
  auto pause = std::ranges::lower_bound(pauses, begin, {}, &Period::last);
  for (; pause != pauses.end() && pause->first < begin + work; ++pause) {
    work -= std::max(0, pause->first - begin);
    begin = pause->last + 1;
  }
  return begin + work;
}

}  // namespace bap::moving
