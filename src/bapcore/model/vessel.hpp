#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <span>
#include <vector>

#include "model/calendar.hpp"
#include "model/coupling.hpp"
#include "model/geometry.hpp"

namespace bap {

// One way of serving a vessel: where it may lie, for how long, from when, and at what cost.
//
// Every solver relies on this: over the starts that first_start() gives, neither end() nor cost()
// ever falls. So in a given mode and place, the earliest start that fits is as good as any.
//
// A start after `latest` is a miss. No valid plan has one, but heuristics may pass through plans
// that do: a miss costs more than any valid plan, so they get rid of misses before all else.
struct Mode {
  Time release;   // the first start
  Time duration;  // unless it has to wait to leave
  Position length;
  Time late_after;  // the last start that is not tardy; never before release
  Time latest = kNever;
  Cost fee = 0;  // for choosing this mode
  Cost waiting_rate = 0;
  Cost tardiness_rate = 0;
  Cost hold_rate = 0;  // for the time between the end of its duration and its leaving
  Cost miss_cost = 0;
  const Calendar* entries = nullptr;  // when it may start; none means always
  const Calendar* exits = nullptr;    // and when it may end
  std::vector<Stretch> stretches;     // ascending, disjoint and never empty

  // Only at a terminal; see Problem::is_terminal().
  int cranes = 0;
  int lowest_crane = 0, highest_crane = 0;  // that its first one may be
  int rail_first = 0, rail_beyond = 0;      // all the cranes of its quay
  // For each first crane from rail_first on: the positions, plus reach_shift, at which the whole
  // run reaches it. Both ends ascend. None means everywhere.
  const Stretch* reach = nullptr;
  Position reach_shift = 0;
  Position preferred = 0;
  Cost distance_rate = 0;

  // Only in a coupled problem. Its hold_rate is then at most its waiting_rate, so cost() keeps to
  // the rule above; that is a lower bound on full_cost(), which has the other terms too.
  bool coupled = false;
  // It has moored, so its stay until it is ready is one of the obstacles. It ignores those, and
  // other such vessels. Any other vessel keeps clear of its place and its cranes until it leaves.
  bool moored = false;
  Time latest_end = kNever;
  Time second_due = kNever;  // an end after which it pays second_rate as well
  Cost second_rate = 0;
  Cost hold_surcharge = 0;  // on top of hold_rate
  std::span<const Use> uses;
  int work = -1;  // where cranes move: its number in MovingCranes::works

  Time first_start(Time time) const {
    time = std::max(time, release);
    return entries ? entries->next_open(time) : time;
  }
  Time end(Time start) const {
    return exits ? exits->first_end(start, duration) : start + duration;
  }

  // Only if it can leave at any time.
  Cost cost_without_hold(Time start) const {
    return fee + waiting_rate * (start - release) +
           tardiness_rate * std::max(0, start - late_after);
  }
  Cost cost_if_allowed(Time start) const {
    if (!exits) return cost_without_hold(start);
    const Time hold = end(start) - start - duration;
    return fee + waiting_rate * (start - release) + hold_rate * hold +
           tardiness_rate * std::max(0, start + hold - late_after);
  }
  // A longer miss is a little dearer, which shows heuristics the way out.
  Cost penalty(Time start) const {
    return start > latest ? miss_cost * (1 + static_cast<double>(start - latest) / duration) : 0;
  }
  // A miss may escape a hold that the fee was set against; that must not pay for the miss.
  Cost cost(Time start) const {
    const Cost allowed = cost_if_allowed(start);
    return start > latest ? std::max(0.0, allowed) + penalty(start) : allowed;
  }

  // For any end that it may have. This never falls as the start or the end rises.
  Cost cost_if_allowed(Time start, Time end) const {
    const Time stay = end - start - duration;
    return fee + waiting_rate * (start - release) + hold_rate * stay +
           tardiness_rate * std::max(0, start + stay - late_after) +
           second_rate * std::max(0, end - second_due);
  }
  Cost regular_cost(Time start, Time end) const {
    const Time miss = std::max(start - latest, end - latest_end);
    const Cost allowed = cost_if_allowed(start, end);
    return miss > 0
               ? std::max(0.0, allowed) + miss_cost * (1 + static_cast<double>(miss) / duration)
               : allowed;
  }
  Cost full_cost(Time start, Time end) const {
    return regular_cost(start, end) + hold_surcharge * (end - start - duration);
  }
  Cost cost(Placement placement) const {
    const Time start = placement.start;
    return (coupled ? full_cost(start, end(start) + placement.hold) +
                          (placement.is_short() ? miss_cost : 0)
                    : cost(start)) +
           distance_cost(placement.position);
  }

  // What a position adds.
  Cost distance_cost(Position position) const {
    return distance_rate * std::abs(position - preferred);
  }
  Position nearest_in(Stretch range) const {
    return std::clamp(preferred, range.first, range.last);
  }
  Cost least_distance_cost() const {
    return distance_cost(nearest_in({lowest(), stretches.back().last}));
  }
  Cost least_cost() const { return cost(release) + least_distance_cost(); }
  bool is_terminal() const { return cranes > 0 || distance_rate > 0; }

  Stretch first_cranes() const { return {lowest_crane, highest_crane}; }
  Stretch reach_of(int first_crane) const {
    const Stretch own = reach[first_crane - rail_first];
    return {own.first - reach_shift, own.last - reach_shift};
  }

  // Narrows both ranges until each end of one has a partner in the other. False if none is left.
  bool keep_in_reach(Stretch& positions, Stretch& first_crane) const {
    if (reach) {
      auto& [first, last] = first_crane;
      while (first <= last && reach_of(first).within(positions).empty()) ++first;
      while (first <= last && reach_of(last).within(positions).empty()) --last;
      if (first <= last) positions = positions.within({reach_of(first).first, reach_of(last).last});
    }
    return !positions.empty() && !first_crane.empty();
  }

  // Those of these first cranes that reach it at a position.
  Stretch reaching(Position position, Stretch first_crane) const {
    Stretch positions{position, position};
    return keep_in_reach(positions, first_crane), first_crane;
  }

  bool allows_cranes(Placement placement) const {
    const Stretch own = first_cranes().within({placement.crane, placement.crane});
    return cranes == 0 || !reaching(placement.position, own).empty();
  }

  // Its first crane at this position, if all were spread evenly along the quay.
  int home_crane(Position position) const {
    if (cranes == 0) return lowest_crane;
    const double share = (position - lowest() + length / 2.0) / (highest() - lowest());
    const auto home = std::lround(rail_first + share * (rail_beyond - rail_first) - cranes / 2.0);
    return std::clamp(static_cast<int>(home), lowest_crane, highest_crane);
  }

  // Narrows what its first crane may be at this position, beside a box that is there at that time.
  void keep_clear_of(const Box& box, Position position, Stretch& first_crane) const {
    if (!box.has_cranes()) return;
    if (box.high <= position) {
      first_crane.first = std::max(first_crane.first, box.beyond_crane);
    } else {
      first_crane.last = std::min(first_crane.last, box.first_crane - cranes);
    }
  }

  Box box(Placement placement) const {
    return {placement.start,    end(placement.start) + placement.hold,
            placement.position, placement.position + length,
            placement.crane,    placement.crane + cranes};
  }

  Position lowest() const { return stretches.front().first; }
  Position highest() const { return stretches.back().last + length; }

  // The stretch that has this position, or else the nearest above, or else the last.
  Stretch stretch_at(Position position) const {
    return *std::partition_point(stretches.begin(), stretches.end() - 1,
                                 [&](Stretch s) { return s.last < position; });
  }

  bool allows(Position position) const {
    const Stretch stretch = stretch_at(position);
    return position >= stretch.first && position <= stretch.last;
  }
};

// A vessel takes one of its modes. The cheapest of them costs nothing at its release.
struct Vessel {
  std::vector<Mode> modes;        // never empty
  Time release = 0;               // the first of its modes'
  int turn = 0;                   // its place in the order of arrival
  std::optional<Placement> safe;  // if limited: its placement in some plan without a miss

  Cost cost(Placement placement) const { return modes[placement.mode].cost(placement); }
  Box box(Placement placement) const { return modes[placement.mode].box(placement); }
  bool misses(Placement placement) const {
    const Mode& mode = modes[placement.mode];
    return placement.start > mode.latest ||
           (mode.coupled && (placement.is_short() || mode.box(placement).end > mode.latest_end));
  }

  // One rectangle that may start at any time after its release, which allows the fast paths.
  bool is_plain() const {
    return modes.size() == 1 && !modes[0].entries && !modes[0].exits && !is_limited() &&
           !modes[0].is_terminal() && !modes[0].coupled;
  }
  bool is_moored() const { return modes[0].moored; }
  // It cannot wait for ever; or cannot wait at all.
  bool is_limited() const { return latest() < kNever; }
  bool is_pinned() const { return latest() <= release; }

  // The extremes over its modes.
  Time latest() const {
    return -least([](const Mode& m) { return -m.latest; });
  }
  Time duration() const {
    return least([](const Mode& m) { return m.duration; });
  }
  Time earliest_end() const {
    return least([](const Mode& m) { return m.end(m.release); });
  }
  Position length() const {
    return least([](const Mode& m) { return m.length; });
  }
  Position lowest() const {
    return least([](const Mode& m) { return m.lowest(); });
  }
  Position highest() const {
    return -least([](const Mode& m) { return -m.highest(); });
  }

  // A typical cost of its delay, for one unit of time.
  Cost rate() const { return modes[0].waiting_rate + modes[0].tardiness_rate / 2; }
  int cheapest_mode() const;

  // The cheapest mode in which it may have that placement without a miss; `placement.mode` is not
  // read.
  std::optional<Placement> placement_like(Placement placement, int cranes) const;

  // Lets no mode start before this time, and counts costs from the cheapest choice that is left.
  // Returns what that choice cost before.
  Cost postpone(Time time);

 private:
  template <class Value>
  std::int32_t least(Value value) const {
    std::int32_t result = value(modes[0]);
    for (std::size_t m = 1; m < modes.size(); ++m) result = std::min(result, value(modes[m]));
    return result;
  }
};

}  // namespace bap
