#pragma once

#include <array>
#include <vector>

#include "capacity/resources.hpp"

namespace bap::capacity {

// The heads of a partial schedule: the earliest start of each vessel that it has not started.
struct Heads {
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
  bool compute(const Resources& resources, VesselSet started, Profile given) {
    const std::vector<Vessel>& vessels = resources.problem().vessels;
    starts.resize(resources.ways());
    open = resources.everyone() & ~started;
    fresh = std::bit_width(started);
    end = given.end();
    for (far = fresh; far < resources.size() && vessels[far].release < end;) ++far;
    Time first = far < resources.size() ? vessels[far].release : kNever;
    bool possible = true;
    const std::span<const Resources::PlainVessel> plain = resources.plain_vessels();
    Time last_end = end;
    for_each_before(plain.empty() ? 0 : far, [&](int i) {
      const Resources::PlainVessel& vessel = plain[i];
      // Usage only falls, so it waits for the last stage that leaves too little. That has no branch
      // to mispredict.
      Time start = std::max(given.now, vessel.release);
      for (const Stage& stage : given.stages)
        start = std::max(start, within(stage.usage(), vessel.room) ? 0 : stage.end);
      starts[i] = start;
      costs[i] = vessel.fee + vessel.waiting_rate * (start - vessel.release) +
                 vessel.tardiness_rate * std::max(0, start - vessel.late_after);
      first = std::min(first, start);
      last_end = std::max(last_end, start + vessel.duration);
    });
    end = last_end;
    for_each_before(plain.empty() ? far : 0, [&](int i) {
      Cost least = kInfiniteCost;
      Time own_end = kNever;
      for (int w = resources.first_way(i); w < resources.first_way(i + 1); ++w) {
        const Resources::Way& way = resources.way(w);
        const Time start = starts[w] = resources.earliest(way, given, given.now);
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

}  // namespace bap::capacity
