#pragma once

#include <algorithm>
#include <vector>

#include "model/coupling.hpp"

namespace bap {

// Cranes that may move between vessels. A problem that has them is coupled, and its modes have no
// cranes and last as long as with their fastest number. So by itself it is a relaxation, which
// only the folder `moving` completes: a vessel's hold must leave time for its work.
//
// Cranes are numbered along the axis, as elsewhere.

// Positions of a vessel's low end that the bollards allow, and at which the same cranes reach it.
struct Spot {
  Position first, last;
  int first_crane, beyond_crane;
};

// What the cranes have to do on a vessel in one of its modes.
struct CraneWork {
  // Work is complete if no more than this share is left, which rounding may leave.
  static constexpr double kNoise = 1e-9;

  // By number of cranes: the share of the work that they do in a unit of time, or 0 if the vessel
  // cannot have that number. Empty if it needs none.
  std::vector<double> pace;
  std::vector<Spot> spots;  // ascending, disjoint and never empty
  std::vector<int> gangs;   // the pools that limit its cranes
  Stretch quay{}, rail{};   // its ends, and its first and last crane
  Position length = 0;      // without the clearance
  bool is_pinned = false;   // its first crane is that of its spot
  Time since = 0;           // a moored vessel's work before this time is done,
  double left = 1;          // and this share is not

  bool needs_cranes() const { return !pace.empty(); }
  int most() const { return static_cast<int>(pace.size()) - 1; }
  double top_pace() const { return std::ranges::max(pace); }

  // The fastest number up to this one; 0 if there is none.
  int fastest_of(int room) const {
    int best = 0;
    for (int count = 1; count <= std::min(room, most()); ++count)
      best = pace[count] > pace[best] ? count : best;
    return best;
  }

  // The one that has this position, or else the nearest above, or else the last.
  const Spot& spot_at(Position position) const {
    return *std::partition_point(spots.begin(), spots.end() - 1,
                                 [&](const Spot& spot) { return spot.last < position; });
  }
};

// Cranes that stand in a closure or at a fixed vessel, or one that is out of service anywhere.
struct IdleCranes {
  static constexpr Position kAnywhere = -kNever;

  Time begin, end;
  Position twice_middle;  // of the stretch that they stand in
  int first, count;
};

struct MovingCranes {
  Time interval = 1, phase = 0;  // a vessel's cranes may change where time + phase is a multiple
  Time buffer = 0;               // which a rectangle has after the vessel's departure
  std::vector<CraneWork> works;  // by Mode::work
  std::vector<IdleCranes> idle;
  std::vector<Resource> gangs;

  int period_of(Time time) const { return (time + phase) / interval; }
  Time end_of(int period) const { return (period + 1) * interval - phase; }
};

// A vessel has one run of cranes for a time.
struct Spell {
  Time begin;
  int vessel, cranes, first_crane;
  Time end;
};

}  // namespace bap
