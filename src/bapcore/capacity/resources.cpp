#include "capacity/resources.hpp"

#include <set>

#include "bound/zones.hpp"
#include "model/rails.hpp"

namespace bap::capacity {
namespace {

constexpr int kLargestSupply = 0x3fff;       // so that the sum of two amounts keeps to its lane
constexpr std::size_t kMostObstacles = 200;  // leaving the rest out only weakens the bound

// Two such vessels can change places in any plan, and that costs nothing if the first goes first:
// it gains at least its waiting rate, and the other loses just its own. With modes, calendars, a
// latest start, cranes or a preferred position the exchange could be forbidden or dear.
bool may_go_first(const Vessel& early, const Vessel& late) {
  if (!early.is_plain() || !late.is_plain()) return false;
  const Mode &a = early.modes[0], &b = late.modes[0];
  return a.length == b.length && a.duration == b.duration && a.stretches == b.stretches &&
         a.waiting_rate >= b.waiting_rate && b.tardiness_rate == 0;
}

// The length of a range that these others, which are in order, cover.
int covered(std::span<const std::pair<int, int>> ranges, int low, int high) {
  int total = 0;
  for (const auto& [from, to] : ranges) {
    const int top = std::min(to, high);
    if (top <= std::max(low, from)) continue;
    total += top - std::max(low, from);
    low = top;
  }
  return total;
}

// The least part of a range that a vessel in this mode takes, wherever it lies. Along a stretch
// that part rises and then falls, so it is least at an end.
int least_overlap(const Mode& mode, int low, int high) {
  int least = mode.length;
  for (const auto [first, last] : mode.stretches) {
    for (const Position position : {first, last}) {
      least = std::min(least, std::min(high, position + mode.length) - std::max(low, position));
    }
  }
  return std::max(0, least);
}

}  // namespace

bool Profile::lies_under(const Profile& other) const {
  if (now > other.now) return false;
  const Stage* theirs = other.stages.data();
  const Stage* const last = theirs + other.stages.size();
  // Usage only falls, so each stage is tightest just before its end.
  for (const Stage& stage : stages) {
    if (stage.end <= other.now) continue;
    while (theirs != last && theirs->end < stage.end) ++theirs;
    if (theirs == last || !within(stage.usage(), theirs->usage())) return false;
  }
  return true;
}

int add_stay(Profile profile, Time start, Time end, Usage demand, Stage* out) {
  int count = 0;
  bool gone = false;
  for (const Stage& stage : profile.stages) {
    if (stage.end <= start) continue;
    if (!gone) out[count++] = {std::min(end, stage.end), stage.usage() + demand};
    if (stage.end > end) out[count++] = stage;
    gone = stage.end >= end;
  }
  if (!gone) out[count++] = {end, demand};
  return count;
}

Resources::Resources(const Problem& problem)
    : problem_(problem), first_{0}, predecessors_(problem.size()) {
  for (int i = 0; i < problem.size(); ++i) {
    for (const Mode& mode : problem.vessels[i].modes)
      ways_.push_back({&mode, 0, mode.least_distance_cost(), i});
    first_.push_back(ways());
    for (int other = 0; other < i; ++other) {
      if (may_go_first(problem.vessels[other], problem.vessels[i]))
        predecessors_[i] |= VesselSet{1} << other;
    }
  }
  const Zones zones(problem);
  const Rails rails(problem);
  std::vector<Resource> kinds{{false, zones[0].low, zones[0].high}};
  for (int k = 0; k < std::min(rails.size(), kMostResources - 1); ++k)
    kinds.push_back({true, rails[k].first, rails[k].beyond});
  const auto crowding = [&](int zone) {
    double area = 0;
    for (const Way& way : ways_) {
      area += static_cast<double>(least_overlap(*way.mode, zones[zone].low, zones[zone].high)) *
              way.mode->duration / (first_[way.vessel + 1] - first_[way.vessel]);
    }
    return area / (zones[zone].high - zones[zone].low);
  };
  for (const int k : order_by(zones.size() - 1, [&](int zone) { return -crowding(zone + 1); })) {
    if (kinds.size() < kMostResources)
      kinds.push_back({false, zones[k + 1].low, zones[k + 1].high});
  }
  add_resources(kinds);
  for (int i = 0; shortages_.empty() && problem.is_plain() && i < size(); ++i) {
    const Mode& m = *ways_[i].mode;
    plain_vessels_.push_back({supply_ - ways_[i].demand, m.release, m.duration, m.late_after, m.fee,
                              m.waiting_rate, m.tardiness_rate});
  }
}

// Amounts that are too large for a lane are floored to a larger unit, which only relaxes more.
void Resources::add_resources(std::span<const Resource> kinds) {
  std::vector<std::pair<int, int>> reached;
  for (const Way& way : ways_) {
    for (const auto [first, last] : way.mode->stretches)
      reached.emplace_back(first, last + way.mode->length);
  }
  std::sort(reached.begin(), reached.end());
  reached.erase(std::unique(reached.begin(), reached.end()), reached.end());
  std::vector<std::pair<int, int>> unreached;
  for (int top = 0; const auto& [low, high] : reached) {
    if (low > top) unreached.emplace_back(top, low);
    top = std::max(top, high);
  }

  std::vector<Box> boxes = problem_.obstacles;
  std::erase_if(boxes, [](const Box& box) { return box.begin >= box.end; });
  std::stable_sort(boxes.begin(), boxes.end(),
                   [](const Box& a, const Box& b) { return a.begin < b.begin; });
  boxes.resize(std::min(boxes.size(), kMostObstacles));
  std::set<Time> changes;
  for (const Box& box : boxes) changes.insert({box.begin, box.end});

  kinds_ = static_cast<int>(kinds.size());
  const auto unit = [&](int k) { return 1 + (kinds[k].high - kinds[k].low) / kLargestSupply; };
  const auto supply_before = [&](Time time) {
    Usage supply = 0;
    for (int k = 0; k < kinds_; ++k) {
      const auto [cranes, low, high] = kinds[k];
      std::vector<std::pair<int, int>> taken;
      if (!cranes) taken = unreached;
      for (const Box& box : boxes) {
        if (box.begin >= time || box.end < time) continue;
        cranes ? taken.emplace_back(box.first_crane, box.beyond_crane)
               : taken.emplace_back(box.low, box.high);
      }
      std::sort(taken.begin(), taken.end());
      supply |= static_cast<Usage>((high - low - covered(taken, low, high)) / unit(k)) << 16 * k;
    }
    return supply;
  };
  supply_ = supply_before(-kNever);
  for (const Time time : changes) shortages_.emplace_back(time, supply_before(time));
  for (Way& way : ways_) {
    for (int k = 0; k < kinds_; ++k) {
      const auto [cranes, low, high] = kinds[k];
      const int amount = !cranes                       ? least_overlap(*way.mode, low, high)
                         : way.mode->rail_first == low ? way.mode->cranes
                                                       : 0;
      way.demand |= static_cast<Usage>(amount / unit(k)) << 16 * k;
    }
  }
}

Time Resources::clear_of_shortages(const Way& way, Profile profile, Time start) const {
  const Stage* shortage = &*std::partition_point(shortages_.begin(), shortages_.end() - 1,
                                                 [&](const Stage& s) { return s.end <= start; });
  auto stage = profile.stages.begin();
  for (Time time = start; shortage <= &shortages_.back() && time < way.mode->end(start);) {
    while (stage != profile.stages.end() && stage->end <= time) ++stage;
    const bool busy = stage != profile.stages.end();
    if (shortage->end <= time ||
        within((busy ? stage->usage() : 0) + way.demand, shortage->usage())) {
      time = std::max(time, (shortage++)->end);
    } else {
      time = start =
          way.mode->first_start(busy ? std::min(stage->end, shortage->end) : shortage->end);
    }
  }
  return start;
}

}  // namespace bap::capacity
