#pragma once

#include <span>
#include <vector>

#include "model/obstacles.hpp"
#include "model/problem.hpp"
#include "support/inline.hpp"

namespace bap::beam {

// A lineup lists the vessels alongside in their order along the quay. Their positions are still
// open: each may slide as far as its neighbours, past and present, allow. So one lineup stands for
// many plans, among them those in which a vessel lies against one that has yet to come.
struct Moored {
  int way;
  Time end;
  Position length;
  Position lowest, highest;
  Position pitch;  // the least distance from the previous one's position to this one's
};

using Lineup = std::span<const Moored>;

// The space between two vessels of a lineup, from when all between them have left until one of the
// two leaves. Index -1 and the lineup's size stand for the ends of the quay.
struct Gap {
  Time opens, closes;
  Position floor, ceiling;
  int below, above;

  // A bit for each place in the lineup that it covers.
  std::uint64_t span() const { return above < 63 ? (2ull << above) - (1ull << (below + 1)) : 0; }
};

struct Mooring {
  int way;
  Time start;
  int below, above;  // as in Gap
  Stretch range;
  Position spare_below;  // the part of the gap's spare length that is to stay below the vessel
};

// Lists the gaps that are not shorter than this, in the order in which they open.
inline void list_gaps(Lineup lineup, Time now, Position width, Position shortest,
                      std::vector<Gap>& gaps) {
  gaps.clear();
  const int count = static_cast<int>(lineup.size());
  for (int below = -1; below < count; ++below) {
    const Time leaves = below < 0 ? kNever : lineup[below].end;
    const Position floor = below < 0 ? 0 : lineup[below].lowest + lineup[below].length;
    Time opens = now;
    for (int above = below + 1; opens < leaves; ++above) {
      const Time end = above < count ? lineup[above].end : kNever;
      if (end <= opens) continue;
      const Position ceiling = above < count ? lineup[above].highest : width;
      if (ceiling - floor >= shortest)
        gaps.push_back({opens, std::min(leaves, end), floor, ceiling, below, above});
      opens = end;
    }
  }
  for (std::size_t k = 1; k < gaps.size(); ++k) {
    for (std::size_t j = k; j > 0 && gaps[j].opens < gaps[j - 1].opens; --j) {
      std::swap(gaps[j], gaps[j - 1]);
    }
  }
}

// Lists the gaps that are open at one time.
inline void list_gaps_at(Lineup lineup, Time time, Position width, std::vector<Gap>& gaps) {
  gaps.clear();
  const int count = static_cast<int>(lineup.size());
  for (int below = -1, above = 0; above <= count; ++above) {
    if (above < count && lineup[above].end <= time) continue;
    const Position floor = below < 0 ? 0 : lineup[below].lowest + lineup[below].length;
    gaps.push_back(
        {time, time + 1, floor, above < count ? lineup[above].highest : width, below, above});
    below = above;
  }
}

// How much further apart than `length` the vessels that once lay between hold these two.
inline Position spare_length(Lineup lineup, int below, int above, Position length) {
  if (below < 0 || above == std::ssize(lineup)) return 0;
  Position distance = 0;
  for (int k = below + 1; k <= above; ++k) distance += lineup[k].pitch;
  return std::max(0, distance - lineup[below].length - length);
}

// Writes the lineup after a mooring to `out`, which needs room for one more. Returns its size,
// or zero if the spare length cannot be shared out like that.
BAP_INLINE int moor(Lineup lineup, const Mooring& mooring, const Mode& mode, Moored* out) {
  int count = 0;
  Position pitch = 0;
  const auto keep = [&](const Moored& moored) {
    out[count] = moored;
    out[count].pitch = pitch += moored.pitch;
    const bool stays = moored.end > mooring.start;
    count += stays;
    pitch = stays ? 0 : pitch;
  };
  for (int k = 0; k <= mooring.below; ++k) keep(lineup[k]);
  const int place = count;
  out[count++] = {mooring.way,        mode.end(mooring.start),
                  mode.length,        mooring.range.first,
                  mooring.range.last, place > 0 ? out[place - 1].length + mooring.spare_below : 0};
  for (int k = mooring.above; k < std::ssize(lineup); ++k) keep(lineup[k]);
  if (place + 1 < count) {
    const Position spare = spare_length(lineup, mooring.below, mooring.above, mode.length);
    out[place + 1].pitch = mode.length + spare - mooring.spare_below;
  }
  for (int k = std::max(1, place); k < count; ++k) {
    out[k].lowest = std::max(out[k].lowest, out[k - 1].lowest + out[k].pitch);
  }
  for (int k = std::min(count - 2, place); k >= 0; --k) {
    out[k].highest = std::min(out[k].highest, out[k + 1].highest - out[k + 1].pitch);
  }
  return out[place].lowest <= out[place].highest ? count : 0;
}

// Whether every arrangement of `b`, or of its mirror image on a quay of this width, is open to `a`
// as well, with nobody leaving later.
inline bool allows_as_much(Lineup a, Lineup b, Position mirror_width = 0) {
  if (a.size() != b.size()) return false;
  const std::size_t last = a.size() - 1;
  for (std::size_t k = 0; k <= last; ++k) {
    Moored other = b[mirror_width ? last - k : k];
    if (a[k].end > other.end || a[k].length != other.length) return false;
    if (mirror_width) {
      const Position top = mirror_width - other.length;
      other = {0,
               0,
               0,
               top - other.highest,
               top - other.lowest,
               k > 0 ? b[last - k + 1].pitch - other.length + a[k - 1].length : 0};
    }
    if (a[k].lowest > other.lowest || a[k].highest < other.highest) return false;
    if (k > 0 && a[k].pitch > other.pitch) return false;
  }
  return true;
}

// Visits (start, range) for each range of positions in the gap that is clear of obstacles, at the
// first start for which there is any. `first_start` gives the first start that is allowed from a
// time on. `scratch` is working space.
template <class FirstStart, class Visit>
BAP_INLINE void for_each_range(const Gap& gap, const Mode& mode, FirstStart first_start,
                               const Obstacles& obstacles, std::vector<Box>& scratch, Visit visit) {
  bool found = false;
  for (Time start = first_start(gap.opens); start < gap.closes && !found;) {
    Time next = kNever;
    scratch.clear();
    if (!obstacles.empty()) {
      const Box stay{start, mode.end(start), gap.floor, gap.ceiling};
      for (const Box& box : obstacles.after(start)) {
        if (box.begin >= stay.end) break;
        if (!box.overlaps(stay)) continue;
        scratch.push_back(box);
        next = std::min(next, box.end);
      }
      std::sort(scratch.begin(), scratch.end(), [](Box a, Box b) { return a.low < b.low; });
    }
    for (const Stretch stretch : mode.stretches) {
      Position first = std::max(stretch.first, gap.floor);
      const auto offer = [&](Position limit) {
        const Position last = std::min(stretch.last, std::min(limit, gap.ceiling) - mode.length);
        if (first > last) return;
        found = true;
        visit(start, Stretch{first, last});
      };
      for (const Box& box : scratch) {
        offer(box.low);
        first = std::max(first, box.high);
      }
      offer(kNever);
    }
    start = found || next == kNever ? kNever : first_start(next);
  }
}

}  // namespace bap::beam
