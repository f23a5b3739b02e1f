#pragma once

#include <array>
#include <vector>

#include "proof/capacity.hpp"

namespace bap::proof {

// When the vessels that a partial schedule has not started could start, each by itself.
struct Outlook {
  VesselSet open = 0;        // not started
  int far = 0;               // from this vessel on none has started, and the profile hinders none
  int fresh = 0;             // from this vessel on none has started
  Profile profile;           // with `now` moved on to the first start that there can be
  Time end = 0;              // no schedule from here ends sooner
  std::vector<Time> starts;  // by way, for the open vessels before `far`
  std::array<Cost, kMostVessels> costs;  // by vessel, likewise

  // Visits the open vessels before a given one.
  template <class Visit>
  void for_each_before(int beyond, Visit visit) const {
    const VesselSet chosen = beyond < kMostVessels ? (VesselSet{1} << beyond) - 1 : ~VesselSet{0};
    for (VesselSet rest = open & chosen; rest; rest &= rest - 1) visit(std::countr_zero(rest));
  }

  // False if some vessel is sure to miss.
  bool look(const Capacity& capacity, VesselSet started, Profile given) {
    const std::vector<Vessel>& vessels = capacity.problem().vessels;
    starts.resize(capacity.ways());
    open = capacity.everyone() & ~started;
    fresh = std::bit_width(started);
    end = given.end();
    for (far = fresh; far < capacity.size() && vessels[far].release < end;) ++far;
    Time first = far < capacity.size() ? vessels[far].release : kNever;
    bool possible = true;
    for_each_before(far, [&](int i) {
      Cost least = kInfiniteCost;
      Time own_end = kNever;
      for (int w = capacity.first_way(i); w < capacity.first_way(i + 1); ++w) {
        const Capacity::Way& way = capacity.way(w);
        const Time start = starts[w] = capacity.earliest(way, given, given.now);
        if (start == kNever) continue;
        least = std::min(least, way.cost(start));
        first = std::min(first, start);
        own_end = std::min(own_end, way.mode->end(start));
      }
      costs[i] = least;
      end = std::max(end, own_end);
      possible &= own_end < kNever;
    });
    profile = given;
    if (open) profile.now = first;
    while (!profile.stages.empty() && profile.stages[0].end <= profile.now)
      profile.stages = profile.stages.subspan(1);
    return possible;
  }
};

}  // namespace bap::proof
