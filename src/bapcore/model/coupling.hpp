#pragma once

#include <vector>

#include "model/geometry.hpp"

namespace bap {

// The rules that tie vessels together beyond the quay: resources and links. Under them a vessel
// may have to stay on after it could leave, so its end is a decision of its own.

// A vessel's start and its end are its two events.
inline int start_event(int vessel) { return 2 * vessel; }
inline int end_event(int vessel) { return 2 * vessel + 1; }
inline int vessel_of(int event) { return event / 2; }
inline bool is_end(int event) { return event % 2; }

// A pool, a headway or a leg of the channel.
struct Resource {
  struct Level {
    Time from;
    int capacity;
  };

  // Ascending, from -kNever. In the last, any one use fits by itself, so that there always is a
  // next time; a mode's limits keep valid plans from relying on that.
  std::vector<Level> levels;
  // Amounts are then +1 and -1, and only opposite ones conflict. Its capacity is just a number that
  // the other rules never let it exceed.
  bool one_way = false;
};

// Half-open, and so nothing if end <= begin.
struct Booking {
  int resource;
  Time begin, end;
  int amount;
};

enum class Anchor { kStart, kEnd, kStay };

// A resource that a mode holds, for a period that is fixed to its start, its end, or both.
struct Use {
  int resource;
  Anchor anchor;
  Time from, to;
  int amount;

  Booking booking(Time start, Time end) const {
    return {resource, (anchor == Anchor::kEnd ? end : start) + from,
            (anchor == Anchor::kStart ? start : end) + to, amount};
  }
};

// The event `to` comes at least `lag` after the end of vessel `from`. Links form no cycle of
// vessels.
struct Link {
  static constexpr int kTimeZero = -1;  // in place of a vessel

  int from, to;
  Time lag;
};

// What all parts of a problem share.
struct Coupling {
  std::vector<Resource> resources;
  std::vector<std::vector<Use>> uses;  // those that the modes point to
  Time reach = 0;                      // no use is further from its event
};

}  // namespace bap
