#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <memory>
#include <numeric>
#include <span>
#include <vector>

#include "model/cost_scale.hpp"
#include "model/moving_cranes.hpp"
#include "model/vessel.hpp"

namespace bap {

inline constexpr double kManyAbreast = 7;

// Rectangles to place around fixed obstacles. Costs count what exceeds the ideal in which no
// vessel waits.
struct Problem {
  std::vector<Vessel> vessels;
  std::vector<Box> obstacles;
  Cost makespan_rate = 0;
  Time makespan_floor = 0;  // ending earlier saves nothing; no vessel's earliest end exceeds it
  CostScale scale;

  Cost miss_cost = kInfiniteCost;                          // more than any valid plan need cost
  std::shared_ptr<const std::vector<Calendar>> calendars;  // those that the modes point to

  std::shared_ptr<const Coupling> coupling;  // none unless the problem is coupled
  std::vector<Booking> bookings;             // fixed, like the obstacles
  std::vector<Link> links;
  std::shared_ptr<const MovingCranes> moving_cranes;
  std::vector<CraneBooking> crane_bookings;
  std::shared_ptr<const std::vector<Stretch>> reaches;  // that the modes point to

  // Resources or links tie its vessels together, or its costs are beyond Mode::cost(start). Only
  // the methods that know those rules may then plan.
  bool is_coupled() const { return coupling != nullptr; }
  int size() const { return static_cast<int>(vessels.size()); }
  Position width() const;
  double mean_duration() const;
  double mean_length() const;
  double mean_rate() const;  // a typical cost of one vessel's delay, for one unit of time
  // What it costs one vessel to wait one stay: the unit of temperatures and margins.
  Cost stay_cost() const { return (mean_rate() + makespan_rate / size()) * mean_duration(); }
  Time first_release() const;
  bool has_limits() const;     // some vessel cannot wait for ever
  double tight_share() const;  // of the vessels, those that can wait no more than a few stays
  bool is_plain() const;       // every vessel is
  // So many vessels lie abreast that their orders are too many for the beam and the packer.
  bool is_wide() const { return width() > kManyAbreast * mean_length(); }

  // The same by degrees: from 0 at one vessel fewer abreast to 1 at one more.
  double wideness() const {
    return std::clamp((width() / mean_length() - kManyAbreast + 1) / 2, 0.0, 1.0);
  }
  // Some vessel needs cranes, or pays for its position. The lowest place is then no longer as good
  // as any, and boxes that do not overlap may still clash, so other heuristics take over.
  bool is_terminal() const;
  // Whether ending early matters far more than any one vessel's delay.
  bool makespan_dominates() const;

  // `others_end` is when vessels outside this problem leave; ending before that saves nothing.
  Cost makespan_cost(Time end, Time others_end = 0) const {
    return makespan_rate * std::max(0, end - std::max(makespan_floor, others_end));
  }
  Time earliest_end() const;
  Time end(const Plan& plan) const;
  Cost delay_cost(const Plan& plan) const;
  Cost cost(const Plan& plan, Time others_end = 0) const {
    return delay_cost(plan) + makespan_cost(end(plan), others_end);
  }

  // Makes all costs whole numbers, if they have a step and are not too many of it. Returns what a
  // cost of 1 then stands for.
  Cost count_in_steps();

  // The vessels that cannot wait for ever.
  std::vector<int> limited_vessels() const;
  // So many of them, those that arrive nearest to this vessel first.
  std::vector<int> limited_vessels_near(int vessel, int count) const;

  std::vector<int> misses(const Plan& plan) const;
  // A time by which some best plan has ended: all could go one by one.
  std::int64_t horizon() const;
  // Whether a lower bound is beyond the cost of any valid plan, so that there is none.
  bool rules_out_every_plan(Cost bound) const { return bound > miss_cost / 2; }
  // Works out what follows from the rates and fees: miss_cost, here and in every mode, and the
  // scale's rebates.
  void settle_costs();
  // The same problem with only these vessels, and only the obstacles that they can meet.
  Problem restricted_to(std::span<const int> members) const;
  // Makes a part of the whole problem, with these members, respect the bookings and links of all
  // the other vessels as `plan` has them. Only the links count of those that start from `until` on.
  void couple_to_others(const Problem& whole, std::span<const int> members, const Plan& plan,
                        Time until = kNever);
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
