#pragma once

#include <algorithm>
#include <deque>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>
#include <vector>

#include "model/coupling.hpp"

namespace bap {

// Cranes that may move between vessels. A problem that has them is coupled, and its modes have no
// cranes and last as long as with their fastest number. A placement's profile says how many it has
// in each period, and its hold leaves time for the work. Without that rule, it is a relaxation.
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

// A vessel's number of cranes in each period of its work.
using Counts = std::vector<std::uint8_t>;

// Numbers the counts that plans have, so that a placement stays a few whole numbers. All threads
// share it, so the numbers depend on timing, and only their equality means anything. 0 is no work.
class CraneProfiles {
 public:
  int number_of(const Counts& counts) {
    const std::lock_guard lock(mutex_);
    const auto [found, is_new] =
        numbers_.try_emplace({counts.begin(), counts.end()}, static_cast<int>(counts_.size()));
    if (is_new) counts_.push_back(counts);
    return found->second;
  }

  const Counts& counts_of(Placement placement) {
    const std::lock_guard lock(mutex_);
    return counts_[placement.is_short() ? ~placement.profile : placement.profile];
  }

 private:
  std::mutex mutex_;
  std::unordered_map<std::string, int> numbers_{{"", 0}};
  std::deque<Counts> counts_{Counts()};
};

// The cranes of a vessel that is not part of a problem. Their numbers are fixed, but not which.
struct CraneBooking {
  int work;
  Position position;
  Time begin, end;
  const Counts* counts;
};

struct MovingCranes {
  Time interval = 1, phase = 0;  // a vessel's cranes may change where time + phase is a multiple
  Time buffer = 0;               // which a rectangle has after the vessel's departure
  std::vector<CraneWork> works;  // by Mode::work
  std::vector<IdleCranes> idle;
  std::vector<Resource> gangs;
  std::shared_ptr<CraneProfiles> profiles = std::make_shared<CraneProfiles>();

  int period_of(Time time) const { return (time + phase) / interval; }
  Time end_of(int period) const { return (period + 1) * interval - phase; }

  // From which on all cranes and gangs stay as they are.
  Time last_change() const {
    Time time = 0;
    for (const IdleCranes& own : idle) time = std::max(time, own.end);
    for (const Resource& pool : gangs) time = std::max(time, pool.levels.back().from);
    return time;
  }
};

// A vessel has one run of cranes for a time.
struct Spell {
  Time begin;
  int vessel, cranes, first_crane;
  Time end;
};

}  // namespace bap
