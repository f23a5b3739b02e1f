#pragma once

#include "model/crane_book.hpp"
#include "model/problem.hpp"

namespace bap::simulation {

// The work of moving cranes on one vessel. Shares are of its estimated work.
struct CraneJob {
  const CraneWork* work = nullptr;
  double left = 0;    // by the estimate, so it may become negative
  double hidden = 0;  // what there really is to do beyond that
  Time since = 0;     // when `left` was counted; its present cranes are booked from then,
  Time until = 0;     // and until then
  int count = 0;
};

// Hands out moving cranes for one period at a time, as a terminal does that cannot look ahead.
class CraneDealer {
 public:
  CraneDealer(const MovingCranes& cranes, Time from) : cranes_(cranes), book_(cranes, from) {}

  static int least(const CraneWork& work);
  Time end_of_period(Time time) const { return cranes_.end_of(cranes_.period_of(time)); }

  // Whether a newcomer can have its least.
  bool has_room(const CraneWork& work, const Mode& mode, Position position, Time now);
  // In place of those that it was given at this time, the fastest number up to `most` that is free.
  void deal(int vessel, CraneJob& job, const Mode& mode, Position position, Time now, int most);
  // When its work is done, or else when it needs new cranes.
  Time next_event(const CraneJob& job, const Mode& mode) const;
  // Counts the work until now. Returns whether it is done.
  bool take_back(int vessel, CraneJob& job, const Mode& mode, Time now);

 private:
  Time needed_until(const CraneJob& job, const Mode& mode, Time now, int count) const;

  const MovingCranes& cranes_;
  CraneBook book_;
};

}  // namespace bap::simulation
