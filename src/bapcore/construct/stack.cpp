#include "construct/stack.hpp"

#include <utility>

#include "state/arrange.hpp"

namespace bap {
namespace {

// No vessel starts before the one that was placed so many earlier, which keeps long queues quick.
constexpr int kHolesLookedInto = 16;

}  // namespace

ListStacker::ListStacker(const Problem& problem, Stop& stop)
    : plan_(problem), inserter_(plan_, Random(0)), pacer_(stop) {
  all_clear_ = std::max(0, plan_.obstacles.last_end());
}

// Once the time is up, vessels moor one at a time, and if need be when nothing changes any more.
void ListStacker::insert(int i, Time from) {
  const Problem& problem = plan_.problem;
  const auto tries = [&](Time time) {
    return inserter_.insert(i, {.from = time, .may_miss_for_it = time > from}, pacer_);
  };
  const Time all_clear = std::max(all_clear_, plan_.end());
  const bool looks_for_holes = !pacer_.due(0) || problem.vessels[i].is_pinned();
  if (!(looks_for_holes && tries(from)) && !tries(all_clear) &&
      !(problem.moving_cranes && tries(std::max(all_clear, problem.moving_cranes->last_change()))))
    throw std::logic_error("a vessel has no place in an empty port; this is a fault in bap");
  plan_.keep();
}

Time ListStacker::place(int i, std::optional<Placement> wish) {
  if (std::ssize(starts_) >= kHolesLookedInto)
    from_ = std::max(from_, starts_.end()[-kHolesLookedInto]);
  if (!wish || pacer_.due(0) || !inserter_.insert(i, {.from = from_, .wish = wish}, pacer_))
    insert(i, from_);
  plan_.keep();
  return starts_.emplace_back(plan_.visit(i).placement.start);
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
  const auto place_all = [&](auto&& stacker) -> Plan {
    for (const int i : with_predecessors_first(problem, order))
      stacker.place(i, wishes ? std::optional((*wishes)[i]) : std::nullopt);
    return stacker.plan();
  };
  return problem.is_terminal() || problem.is_coupled() ? place_all(ListStacker(problem, stop))
                                                       : place_all(Stacker(problem, stop));
}

}  // namespace bap
