#pragma once

#include <cmath>

#include "model/problem.hpp"

namespace bap {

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

inline Time begin_of_work(const CraneWork& work, Time start) { return std::max(start, work.since); }

// When the work is done with these counts; kNever if they do not suffice, or are not allowed. A
// moored vessel without cranes is short of them, and is taken to go on at its top pace.
inline Time ready_with(const MovingCranes& cranes, const Mode& mode, Time start,
                       const Counts& counts) {
  const CraneWork& work = cranes.works[mode.work];
  if (!work.needs_cranes()) return 0;
  double left = work.left;
  for (Time time = begin_of_work(work, start); const int count : counts) {
    if (count > work.most() || (work.pace[count] == 0 && !(count == 0 && mode.moored))) break;
    const Time end = cranes.end_of(cranes.period_of(time));
    const double pace = count == 0 ? work.top_pace() : work.pace[count],
                 done = working_time(mode, time, end) * pace;
    if (done >= left - CraneWork::kNoise) return std::min(end, finish(mode, time, left, pace));
    left -= done, time = end;
  }
  return kNever;
}

inline CraneBooking crane_booking(const MovingCranes& cranes, const Mode& mode,
                                  Placement placement) {
  const Counts& counts = cranes.profiles->counts_of(placement);
  return {mode.work, placement.position, begin_of_work(cranes.works[mode.work], placement.start),
          ready_with(cranes, mode, placement.start, counts), &counts};
}

}  // namespace bap
