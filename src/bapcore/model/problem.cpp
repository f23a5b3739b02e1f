#include "model/problem.hpp"

#include "model/pace.hpp"

#include <cmath>

namespace bap {
namespace {

constexpr double kTightStays = 3;
constexpr double kDominantMakespan = 4;  // in typical vessels' rates

template <class Value>
double mean(const std::vector<Vessel>& vessels, Value value) {
  double total = 0;
  for (const Vessel& vessel : vessels) total += value(vessel);
  return vessels.empty() ? 0 : total / static_cast<double>(vessels.size());
}

// For each vessel of a whole problem, its place among the members, or -1.
std::vector<int> slots_of(std::span<const int> members, int count) {
  std::vector<int> slots(count, -1);
  for (int k = 0; const int member : members) slots[member] = k++;
  return slots;
}

}  // namespace

Position Problem::width() const {
  Position width = 0;
  for (const Vessel& vessel : vessels) width = std::max(width, vessel.highest());
  return width;
}

double Problem::mean_duration() const {
  return mean(vessels, [](const Vessel& v) { return v.duration(); });
}

double Problem::mean_length() const {
  return mean(vessels, [](const Vessel& v) { return v.length(); });
}

double Problem::mean_rate() const {
  return mean(vessels, [](const Vessel& v) { return v.rate(); });
}

std::vector<int> Problem::limited_vessels() const {
  std::vector<int> members;
  for (int i = 0; i < size(); ++i) {
    if (vessels[i].is_limited()) members.push_back(i);
  }
  return members;
}

std::vector<int> Problem::limited_vessels_near(int vessel, int count) const {
  std::vector<int> members = limited_vessels();
  const auto distance = [&](int i) {
    return std::abs(vessels[i].release - vessels[vessel].release);
  };
  std::stable_sort(members.begin(), members.end(),
                   [&](int a, int b) { return distance(a) < distance(b); });
  members.resize(std::min<std::size_t>(members.size(), count));
  return members;
}

std::vector<int> Problem::misses(const Plan& plan) const {
  std::vector<int> members;
  for (int i = 0; i < size(); ++i) {
    if (vessels[i].misses(plan[i])) members.push_back(i);
  }
  return members;
}

bool Problem::has_limits() const {
  return std::any_of(vessels.begin(), vessels.end(),
                     [](const Vessel& v) { return v.is_limited(); });
}

double Problem::tight_share() const {
  return mean(vessels, [](const Vessel& v) {
    return v.is_limited() && v.latest() - v.release <= kTightStays * v.duration();
  });
}

bool Problem::is_plain() const {
  return std::all_of(vessels.begin(), vessels.end(), [](const Vessel& v) { return v.is_plain(); });
}

bool Problem::is_terminal() const {
  return std::any_of(vessels.begin(), vessels.end(), [](const Vessel& v) {
    return std::any_of(v.modes.begin(), v.modes.end(),
                       [](const Mode& m) { return m.is_terminal(); });
  });
}

std::int64_t Problem::horizon() const {
  std::int64_t stays = 0;
  Time quiet = 0;
  for (const Box& box : obstacles) quiet = std::max({quiet, box.begin, box.end});
  for (const Vessel& vessel : vessels) {
    Time longest = 0;
    for (const Mode& mode : vessel.modes) {
      longest = std::max(longest, mode.duration);
      quiet = std::max(quiet, mode.release);
      for (const Calendar* calendar : {mode.entries, mode.exits}) {
        if (calendar) quiet = std::max(quiet, calendar->last_listed());
      }
    }
    stays += longest;
  }
  if (!coupling) return quiet + stays;
  for (const Booking& booking : bookings) quiet = std::max(quiet, booking.end);
  for (const Resource& resource : coupling->resources)
    quiet = std::max(quiet, resource.levels.back().from);
  for (const Link& link : links) {
    link.from == Link::kTimeZero ? void(quiet = std::max(quiet, link.lag))
                                 : void(stays += std::max(0, link.lag));
  }
  if (moving_cranes) {
    quiet = std::max(quiet, moving_cranes->last_change());
    for (const Vessel& vessel : vessels) {
      double slowest = 0;
      for (const Mode& mode : vessel.modes) {
        for (const double pace : moving_cranes->works[mode.work].pace)
          slowest = std::max(slowest, pace > 0 ? 1 / pace : 0);
      }
      stays += static_cast<std::int64_t>(slowest) + 1 + moving_cranes->interval;
    }
  }
  stays += std::int64_t{4} * coupling->reach * size();  // two events, each clear of the one before
  return quiet + stays;
}

void Problem::settle_costs() {
  const auto last = static_cast<Time>(std::min<std::int64_t>(horizon(), kNever));
  miss_cost = makespan_cost(last);
  scale.rebates = 0;
  for (const Vessel& vessel : vessels) {
    Cost dearest = 0;
    for (const Mode& mode : vessel.modes) {
      scale.rebates += std::max(0.0, -mode.fee);
      if (mode.release > mode.latest) continue;
      const Cost furthest =
          std::max(mode.distance_cost(mode.lowest()), mode.distance_cost(mode.highest()));
      dearest = std::max(
          dearest, furthest + mode.cost_if_allowed(mode.first_start(std::min(last, mode.latest))));
      if (!mode.coupled) continue;
      const Cost rates = mode.waiting_rate + mode.hold_surcharge + mode.tardiness_rate;
      dearest = std::max(dearest, furthest + mode.fee + rates * (last - mode.release) +
                                      mode.second_rate * std::max(0, last - mode.second_due));
    }
    miss_cost += dearest;
  }
  miss_cost = 2 * (miss_cost + scale.step) + 1;  // so that rounding cannot blur the line
  for (Vessel& vessel : vessels) {
    for (Mode& mode : vessel.modes) mode.miss_cost = miss_cost;
  }
}

bool Problem::makespan_dominates() const { return mean_rate() < makespan_rate / kDominantMakespan; }

Time Problem::first_release() const {
  Time first = kNever;
  for (const Vessel& vessel : vessels) first = std::min(first, vessel.release);
  return first;
}

Time Problem::earliest_end() const {
  Time end = 0;
  for (const Vessel& vessel : vessels) end = std::max(end, vessel.earliest_end());
  return end;
}

Time Problem::end(const Plan& plan) const {
  Time end = 0;
  for (int i = 0; i < size(); ++i) end = std::max(end, vessels[i].box(plan[i]).end);
  return end;
}

Cost Problem::delay_cost(const Plan& plan) const {
  Cost total = 0;
  for (int i = 0; i < size(); ++i) total += vessels[i].cost(plan[i]);
  return total;
}

Cost Problem::count_in_steps() {
  const Cost step = scale.step;
  if (miss_cost + scale.rebates >= CostScale::kMostSteps * step) return 1;
  const auto count = [&](Cost& cost) {
    const Cost steps = std::round(cost / step);
    BAP_ASSERT(std::abs(cost - steps * step) <= rounding_error(miss_cost + std::abs(cost)));
    cost = steps;
  };
  count(makespan_rate);
  for (Vessel& vessel : vessels) {
    for (Mode& mode : vessel.modes) {
      for (Cost* cost : {&mode.fee, &mode.waiting_rate, &mode.tardiness_rate, &mode.hold_rate,
                         &mode.distance_rate, &mode.second_rate, &mode.hold_surcharge})
        count(*cost);
    }
  }
  scale = {.step = 1, .whole = true};
  settle_costs();
  return step;
}

Problem Problem::restricted_to(std::span<const int> members) const {
  Problem part{{},       {}, makespan_rate, makespan_floor, scale,  miss_cost, calendars, coupling,
               bookings, {}, moving_cranes, crane_bookings, reaches};
  Box reach{kNever, kNever, kNever, 0, kNever, 0};
  part.vessels.reserve(members.size());
  for (int member : members) {
    const Vessel& vessel = part.vessels.emplace_back(vessels[member]);
    reach.begin = std::min(reach.begin, vessel.release);
    reach.low = std::min(reach.low, vessel.lowest());
    reach.high = std::max(reach.high, vessel.highest());
    for (const Mode& mode : vessel.modes) {
      if (mode.cranes == 0) continue;
      reach.first_crane = std::min(reach.first_crane, mode.rail_first);
      reach.beyond_crane = std::max(reach.beyond_crane, mode.rail_beyond);
    }
  }
  for (const Box& obstacle : obstacles) {
    if (obstacle.clashes(reach)) part.obstacles.push_back(obstacle);
  }
  if (links.empty()) return part;
  const std::vector<int> slot = slots_of(members, size());
  for (const auto [from, to, lag] : links) {
    const bool is_fixed = from == Link::kTimeZero;
    if (slot[vessel_of(to)] >= 0 && (is_fixed || slot[from] >= 0))
      part.links.push_back(
          {is_fixed ? from : slot[from], start_event(slot[vessel_of(to)]) + is_end(to), lag});
  }
  return part;
}

void Problem::couple_to_others(const Problem& whole, std::span<const int> members, const Plan& plan,
                               Time until) {
  if (!coupling) return;
  const std::vector<int> slot = slots_of(members, whole.size());
  const auto box = [&](int i) { return whole.vessels[i].box(plan[i]); };
  const Time first = first_release();
  for (int i = 0; i < whole.size(); ++i) {
    if (slot[i] >= 0) continue;
    const Box stay = box(i);
    const Mode& mode = whole.vessels[i].modes[plan[i].mode];
    if (moving_cranes && plan[i].profile != 0 && stay.end > first - moving_cranes->interval &&
        stay.begin < until)
      crane_bookings.push_back(crane_booking(*moving_cranes, mode, plan[i]));
    for (const Use& use : mode.uses) {
      const Booking booking = use.booking(stay.begin, stay.end);
      if (booking.end > first - coupling->reach && stay.begin < until) bookings.push_back(booking);
    }
  }
  for (const auto [from, to, lag] : whole.links) {
    const int other = vessel_of(to);
    if (from == Link::kTimeZero || (slot[from] < 0) == (slot[other] < 0)) continue;
    if (slot[from] < 0) {
      links.push_back(
          {Link::kTimeZero, start_event(slot[other]) + is_end(to), box(from).end + lag});
      continue;
    }
    const Time last = (is_end(to) ? box(other).end : box(other).begin) - lag;
    for (Mode& mode : vessels[slot[from]].modes) mode.latest_end = std::min(mode.latest_end, last);
  }
}

std::vector<int> order_of(std::span<const double> keys) {
  std::vector<int> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return keys[a] < keys[b]; });
  return order;
}

std::vector<int> order_by_release(const Problem& problem) {
  return order_by(problem.vessels.size(), [&](int i) { return problem.vessels[i].release; });
}

std::vector<int> order_by_start(const Plan& plan) {
  return order_by(plan.size(), [&](int i) { return plan[i].start; });
}

Plan gather(const Plan& whole, std::span<const int> members) {
  Plan part;
  part.reserve(members.size());
  for (int member : members) part.push_back(whole[member]);
  return part;
}

void scatter(const Plan& part, std::span<const int> members, Plan& whole) {
  for (std::size_t i = 0; i < members.size(); ++i) whole[members[i]] = part[i];
}

}  // namespace bap
