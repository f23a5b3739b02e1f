#include "construct/stack.hpp"

#include <utility>

#include "construct/arrange.hpp"

namespace bap {
namespace {

// No vessel starts before the one that was placed so many earlier, which keeps long queues quick.
constexpr int kHolesLookedInto = 16;

Placement as_wished(OccupancyList& list, int i, const Vessel& vessel, Time from, Placement wish) {
  Placement best{kNever, 0};
  for (int k = 0; k < std::ssize(vessel.modes); ++k) {
    const int m = (wish.mode + k) % static_cast<int>(vessel.modes.size());  // it wins a tie
    const Mode& mode = vessel.modes[m];
    if (mode.cranes != vessel.modes[wish.mode].cranes || !mode.allows(wish.position)) continue;
    Placement placement =
        list.cheapest(i, mode, std::min(from, mode.latest), kInfiniteCost, wish.position, true);
    placement.mode = m;
    if (!vessel.misses(placement) &&
        (best.start == kNever || vessel.cost(placement) < vessel.cost(best)))
      best = placement;
  }
  return best;
}

}  // namespace

ListStacker::ListStacker(const Problem& problem, Stop& stop)
    : problem_(problem), list_(problem), pacer_(stop), plan_(problem.size()) {
  for (const Box& box : problem.obstacles) all_clear_ = std::max(all_clear_, box.end);
}

Time ListStacker::place(int i, std::optional<Placement> wish) {
  const Vessel& vessel = problem_.vessels[i];
  if (std::ssize(starts_) >= kHolesLookedInto)
    from_ = std::max(from_, starts_.end()[-kHolesLookedInto]);
  if (pacer_.due(list_.effort() - std::exchange(effort_, list_.effort()))) {
    plan_[i] = best_of_modes(vessel, [&](const Mode& mode) {
      return Placement{mode.first_start(all_clear_), mode.lowest()};
    });
    if (problem_.is_coupled()) {
      const Mode& mode = vessel.modes[plan_[i].mode];
      const Placement stay = list_.first_stay(i, mode, all_clear_);
      plan_[i].start = stay.start, plan_[i].hold = stay.hold;
      list_.add(i, plan_[i]);
    }
  } else {
    plan_[i] = wish ? as_wished(list_, i, vessel, from_, *wish) : Placement{kNever, 0};
    if (plan_[i].start == kNever) plan_[i] = list_.cheapest(i, from_);
    list_.add(i, plan_[i]);
  }
  all_clear_ = std::max(all_clear_, vessel.box(plan_[i]).end);
  return starts_.emplace_back(plan_[i].start);
}

const Plan& ListStacker::plan() {
  if (problem_.is_terminal()) number_cranes(problem_, list_.obstacles(), plan_);
  return plan_;
}

Stacker::Stacker(const Problem& problem, Stop& stop)
    : problem_(problem),
      obstacles_(problem.obstacles),
      skyline_(problem.width()),
      pacer_(stop),
      plan_(problem.size()) {
  for (const Box& box : problem.obstacles) all_clear_ = std::max(all_clear_, box.end);
}

Time Stacker::place(int i, std::optional<Placement> wish) {
  const Vessel& vessel = problem_.vessels[i];
  if (pacer_.due(static_cast<double>(skyline_.size() + problem_.obstacles.size()))) {
    plan_[i] = best_of_modes(vessel, [&](const Mode& mode) {
      return Placement{mode.first_start(all_clear_), mode.lowest()};
    });
  } else {
    const Step* const sky = skyline_.steps();
    plan_[i] = wish ? best_at(sky, vessel, wish->position, obstacles_) : Placement{kNever, 0};
    if (plan_[i].start == kNever || vessel.misses(plan_[i])) {
      plan_[i] = best_corner(sky, vessel, obstacles_, wish ? wish->position : 0);
    }
    skyline_.raise(vessel.box(plan_[i]));
  }
  all_clear_ = std::max(all_clear_, vessel.box(plan_[i]).end);
  return plan_[i].start;
}

Plan stack(const Problem& problem, std::span<const int> order, Stop& stop, const Plan* wishes) {
  const auto place_all = [&](auto stacker) -> Plan {
    for (const int i : with_predecessors_first(problem, order))
      stacker.place(i, wishes ? std::optional((*wishes)[i]) : std::nullopt);
    return stacker.plan();
  };
  return problem.is_terminal() || problem.is_coupled() ? place_all(ListStacker(problem, stop))
                                                       : place_all(Stacker(problem, stop));
}

}  // namespace bap
