#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "model/problem.hpp"

namespace bap::capacity {

// The capacity relaxation forgets where vessels lie, and asks only that those alongside never need
// more of a resource than there is. The resources are the quay's length, that of its most crowded
// zones, and its cranes.

using VesselSet = std::uint64_t;
inline constexpr int kMostVessels = 64;

// An amount of each resource, in lanes of 16 bits, so that all add and compare at once.
using Usage = std::uint64_t;
inline constexpr int kMostResources = 4;

inline int lane(Usage usage, int resource) {
  return static_cast<int>(usage >> 16 * resource & 0xffff);
}
inline bool within(Usage usage, Usage limit) {
  constexpr Usage kSigns = 0x8000'8000'8000'8000;
  return (((limit | kSigns) - usage) & kSigns) == kSigns;
}

// So much is used from the end of the previous stage until this one's. There are many, so it has
// no padding.
class Stage {
 public:
  Stage() = default;
  Stage(Time end, Usage usage) : end(end), usage_(std::bit_cast<Halves>(usage)) {}

  Usage usage() const { return std::bit_cast<Usage>(usage_); }

  Time end;

 private:
  using Halves = std::array<std::uint32_t, 2>;
  Halves usage_;
};

// What a partial schedule leaves to the rest: nothing before `now`, and ever more from then on.
struct Profile {
  Time now;
  std::span<const Stage> stages;

  Time end() const { return stages.empty() ? now : stages.back().end; }
  // Whether it leaves at least as much at every time.
  bool lies_under(const Profile& other) const;
};

// Writes the stages from `start` on, with one more vessel, to `out`. Returns their number.
int add_stay(Profile profile, Time start, Time end, Usage demand, Stage* out);

// A problem as that relaxation sees it. Its vessels must be few, and in order of release.
class Resources {
 public:
  // A vessel in one of its modes.
  struct Way {
    const Mode* mode;
    Usage demand;
    Cost distance;  // the least that its position can cost
    int vessel;

    Cost cost(Time start) const { return mode->cost_if_allowed(start) + distance; }
  };

  explicit Resources(const Problem& problem);

  const Problem& problem() const { return problem_; }
  int size() const { return problem_.size(); }
  VesselSet everyone() const { return ~VesselSet{0} >> (kMostVessels - size()); }
  int kinds() const { return kinds_; }
  Usage supply() const { return supply_; }
  // What the obstacles leave of that, up to the last of them.
  std::span<const Stage> shortages() const { return shortages_; }

  int ways() const { return static_cast<int>(ways_.size()); }
  const Way& way(int index) const { return ways_[index]; }
  int first_way(int vessel) const { return first_[vessel]; }  // also for one beyond the last

  // Those of its shape that came earlier, and so may as well start no later.
  VesselSet predecessors(int vessel) const { return predecessors_[vessel]; }

  // The same vessels in few bytes, if each is plain and nothing is closed; else none.
  struct PlainVessel {
    Usage room;  // what it leaves of the supply
    Time release, duration, late_after;
    Cost fee, waiting_rate, tardiness_rate;
  };
  std::span<const PlainVessel> plain_vessels() const { return plain_vessels_; }

  // The first start from a time on at which there is enough for the way; kNever if it would miss.
  Time earliest(const Way& way, Profile profile, Time from) const {
    Time start = way.mode->first_start(from);
    const Usage room = supply_ - way.demand;
    for (const Stage& stage : profile.stages) {
      if (within(stage.usage(), room)) break;
      if (stage.end > start) start = way.mode->first_start(stage.end);
    }
    if (!shortages_.empty()) start = clear_of_shortages(way, profile, start);
    return start <= way.mode->latest ? start : kNever;
  }

 private:
  struct Resource {
    bool cranes;
    int low, high;
  };

  Time clear_of_shortages(const Way& way, Profile profile, Time start) const;
  void add_resources(std::span<const Resource> kinds);

  const Problem& problem_;
  int kinds_ = 0;
  Usage supply_ = 0;
  std::vector<Stage> shortages_;
  std::vector<Way> ways_;
  std::vector<PlainVessel> plain_vessels_;
  std::vector<int> first_;
  std::vector<VesselSet> predecessors_;
};

}  // namespace bap::capacity
