#pragma once

#include <cstdlib>

#include "model/obstacles.hpp"
#include "model/problem.hpp"
#include "support/inline.hpp"

namespace bap {

// A skyline says from when each piece of the quay is free for good. It is an array of steps in
// order of position, closed by one at the quay's end that is never free. Its size follows the
// number of vessels alongside, whatever the units.
struct Step {
  Position from;
  Time free;

  bool operator==(const Step&) const = default;
};

// Writes the skyline with `box` on it, and nothing free before `floor`, to `out`, which needs
// room for two more steps than `sky` has. Returns the number of steps written.
inline int raise_skyline(const Step* sky, const Box& box, Time floor, Step* out) {
  int count = 0;
  Time previous = -1;
  const auto append = [&](Position from, Time free) {
    free = std::max(free, floor);
    out[count] = {from, free};
    count += free != previous;
    previous = free;
  };
  for (; sky->from < box.low; ++sky) append(sky->from, sky->free);
  append(box.low, box.end);
  while (sky->from < box.high) ++sky;
  if (sky->from > box.high) append(box.high, sky[-1].free);
  for (; sky->free != kNever; ++sky) append(sky->from, sky->free);
  out[count] = *sky;
  return count + 1;
}

// Whether `a` is nowhere free later than `b`, counting nothing as free before `floor`.
inline bool lies_under(const Step* a, const Step* b, Time floor = 0) {
  while (a->free != kNever && a->free <= std::max(b->free, floor)) {
    const Position a_next = a[1].from, b_next = b[1].from;
    a += a_next <= b_next;
    b += b_next <= a_next;
  }
  return a->free == kNever;
}

inline Time skyline_top(const Step* sky) {
  Time top = 0;
  for (; sky->free != kNever; ++sky) top = std::max(top, sky->free);
  return top;
}

// The first start on top of the skyline at this position.
BAP_INLINE Time start_at(const Step* sky, const Mode& mode, Position position,
                         const Obstacles& obstacles) {
  while (sky[1].from <= position) ++sky;
  Time start = mode.release;
  for (; sky->from < position + mode.length; ++sky) start = std::max(start, sky->free);
  return obstacles.first_clear_start(mode, {start, position});
}

// Visits the placements at which the vessel lies against a neighbour, an obstacle or the end of a
// stretch, at either side. One placement may be visited twice.
template <class Visit>
void for_each_corner(const Step* sky, const Mode& mode, const Obstacles& obstacles, Visit visit) {
  const auto offer = [&](Time start, Position position) {
    visit(Placement{obstacles.first_clear_start(mode, {start, position}), position});
  };
  const Step* step = sky;
  for (const auto [first, last] : mode.stretches) {
    while (step[1].from <= first) ++step;
    const Step* const lowest = step;
    const Position top = last + mode.length;
    for (const Step* at = lowest; at->from < top; ++at) {
      const Time free = std::max(at->free, mode.release);
      const Position low = std::max(at->from, first);
      const Time below = at == lowest ? kNever : at[-1].free;
      if (below > free && low <= last) {
        Time start = free;
        for (const Step* s = at + 1; s->from < low + mode.length; ++s) {
          start = std::max(start, s->free);
        }
        if (below > start) offer(start, low);
      }
      const Position position = std::min(at[1].from, top) - mode.length;
      const Time above = at[1].from >= top ? kNever : at[1].free;
      if (above > free && position >= first) {
        Time start = free;
        for (const Step* s = at; s->from > position; --s) start = std::max(start, s[-1].free);
        if (above > start) offer(start, position);
      }
    }
  }
  if (obstacles.empty()) return;

  Time earliest = kNever, latest = mode.release;
  for (step = sky; step->free != kNever; ++step) {
    earliest = std::min(earliest, std::max(step->free, mode.release));
    latest = std::max(latest, step->free);
  }
  for (const Box& box : obstacles.after(earliest)) {
    if (box.begin >= mode.end(mode.first_start(latest))) break;
    if (box.end <= earliest) continue;
    for (const Position position : {box.low - mode.length, box.high}) {
      if (mode.allows(position)) {
        visit(Placement{start_at(sky, mode, position, obstacles), position});
      }
    }
  }
}

// The corner with the first start; of several, the one nearest to the position `wish`.
inline Placement earliest_corner(const Step* sky, const Mode& mode, const Obstacles& obstacles,
                                 Position wish) {
  Placement best{kNever, 0};
  std::int64_t least = std::numeric_limits<std::int64_t>::max();
  for_each_corner(sky, mode, obstacles, [&](Placement placement) {
    const std::int64_t key =
        (std::int64_t{placement.start} << 32) + std::abs(placement.position - wish);
    if (key < least) least = key, best = placement;
  });
  return best;
}

// The cheapest of the placements that `place` gives for the vessel's modes; of equals, the first to
// end. `place` returns a start of kNever for a mode that has none, and so does this if none has
// one.
template <class Place>
Placement best_of_modes(const Vessel& vessel, Place place) {
  if (vessel.modes.size() == 1) return place(vessel.modes[0]);
  Placement best{kNever, 0};
  std::pair<Cost, Time> least{kInfiniteCost, kNever};
  for (int m = 0; m < std::ssize(vessel.modes); ++m) {
    const Mode& mode = vessel.modes[m];
    if (m > 0 && mode.cost(mode.release) > least.first) continue;
    const Placement placement = place(mode);
    if (placement.start == kNever) continue;
    const std::pair key(mode.cost(placement.start), mode.end(placement.start));
    if (key < least) least = key, best = {placement.start, placement.position, m};
  }
  return best;
}

inline Placement best_corner(const Step* sky, const Vessel& vessel, const Obstacles& obstacles,
                             Position wish) {
  return best_of_modes(
      vessel, [&](const Mode& mode) { return earliest_corner(sky, mode, obstacles, wish); });
}

// The best placement on top of the skyline at this position; its start is kNever if there is none.
inline Placement best_at(const Step* sky, const Vessel& vessel, Position position,
                         const Obstacles& obstacles) {
  return best_of_modes(vessel, [&](const Mode& mode) {
    return Placement{mode.allows(position) ? start_at(sky, mode, position, obstacles) : kNever,
                     position};
  });
}

// A skyline with its own memory, for building one plan.
class Skyline {
 public:
  explicit Skyline(Position width) : steps_{{0, 0}, {width, kNever}} {}

  const Step* steps() const { return steps_.data(); }

  std::size_t size() const { return steps_.size(); }

  void raise(const Box& box) {
    spare_.resize(steps_.size() + 2);
    spare_.resize(raise_skyline(steps(), box, 0, spare_.data()));
    steps_.swap(spare_);
  }

 private:
  std::vector<Step> steps_, spare_;
};

}  // namespace bap
