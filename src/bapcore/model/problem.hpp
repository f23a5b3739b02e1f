#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

namespace bap {

using Time = std::int32_t;
using Position = std::int32_t;
using Cost = double;

// Callers keep every time below this, so a sum of two times cannot overflow.
inline constexpr Time kNever = (1 << 30) - 1;
inline constexpr Cost kInfiniteCost = std::numeric_limits<Cost>::infinity();

// The positions first..last, inclusive, at which a vessel's low end may lie.
struct Stretch {
  Position first;
  Position last;

  bool operator==(const Stretch&) const = default;
};

struct Berth {
  Time start;
  Position position;

  bool operator==(const Berth&) const = default;
};

// One berth for each vessel of a problem.
using Plan = std::vector<Berth>;

// Half-open on both axes. A closure that is shorter than the margins built into the vessels has
// end <= begin or high <= low, and still blocks whatever straddles it.
struct Box {
  Time begin;
  Time end;
  Position low;
  Position high;

  bool overlaps(const Box& other) const {
    return begin < other.end && other.begin < end && low < other.high && other.low < high;
  }
};

struct Vessel {
  Time release;
  Time duration;
  Position length;
  Time late_after;  // the last start that is not tardy; never before release
  bool pinned;      // must start at its release
  Cost waiting_rate;
  Cost tardiness_rate;
  std::vector<Stretch> stretches;  // ascending, disjoint and never empty
  Position safe_position = 0;      // if pinned: one at which all the pinned vessels fit together

  // Every solver relies on this being zero at the release and never falling afterwards.
  Cost cost(Time start) const {
    return waiting_rate * (start - release) + tardiness_rate * std::max(0, start - late_after);
  }

  Box box(Berth berth) const {
    return {berth.start, berth.start + duration, berth.position, berth.position + length};
  }

  Position lowest() const { return stretches.front().first; }
  Position highest() const { return stretches.back().last + length; }

  bool allows(Position position) const {
    for (const Stretch& stretch : stretches) {
      if (position <= stretch.last) return position >= stretch.first;
    }
    return false;
  }
};

// Rectangles to place around fixed obstacles. Costs count what exceeds the ideal in which no
// vessel waits.
struct Problem {
  std::vector<Vessel> vessels;
  std::vector<Box> obstacles;
  Cost makespan_rate = 0;
  Time makespan_floor = 0;  // ending earlier saves nothing; no vessel's earliest end exceeds it
  Cost cost_step = 0;       // every plan costs a multiple of this; zero when there is none

  int size() const { return static_cast<int>(vessels.size()); }
  Position width() const;
  double mean_duration() const;
  double mean_length() const;
  double mean_rate() const;  // a typical cost of one vessel's delay, for one unit of time
  bool has_pins() const;
  // Whether ending early matters far more than any one vessel's delay.
  bool makespan_dominates() const;

  Cost makespan_cost(Time end) const { return makespan_rate * std::max(0, end - makespan_floor); }
  Time earliest_end() const;
  Time end(const Plan& plan) const;
  Cost delay_cost(const Plan& plan) const;
  Cost cost(const Plan& plan) const { return delay_cost(plan) + makespan_cost(end(plan)); }

  // A plan that is really better than one of this cost costs less than the value returned.
  Cost improvement_limit(Cost cost) const;
  // Lifts a bound, which may carry rounding error, to the next cost that a plan can have.
  Cost round_bound(Cost bound) const;

  // The vessels that are pinned in time, or those that are not.
  std::vector<int> with_pin(bool pinned) const;
  // The same problem with only these vessels, and only the obstacles that they can meet.
  Problem restricted_to(std::span<const int> members) const;
};

// The indices of the keys in order of value; equal keys keep their order.
std::vector<int> order_of(std::span<const double> keys);

// The same for key(0) .. key(count - 1). All keys share one sort, which is slow to compile.
template <class Key>
std::vector<int> order_by(std::size_t count, Key key) {
  std::vector<double> keys(count);
  for (std::size_t k = 0; k < count; ++k) keys[k] = key(static_cast<int>(k));
  return order_of(keys);
}

std::vector<int> order_by_release(const Problem& problem);
std::vector<int> order_by_start(const Plan& plan);

Plan gather(const Plan& whole, std::span<const int> members);
void scatter(const Plan& part, std::span<const int> members, Plan& whole);

}  // namespace bap
