#include "construct/stack.hpp"

namespace bap {

Stacker::Stacker(const Problem& problem, Stop& stop)
    : problem_(problem),
      obstacles_(problem.obstacles),
      skyline_(problem.width()),
      pacer_(stop),
      plan_(problem.size()) {
  for (const Box& box : problem.obstacles) all_clear_ = std::max(all_clear_, box.end);
}

Time Stacker::place(int i, std::optional<Position> position) {
  const Vessel& vessel = problem_.vessels[i];
  if (pacer_.due(static_cast<double>(skyline_.size() + problem_.obstacles.size()))) {
    plan_[i] = best_of_modes(vessel, [&](const Mode& mode) {
      return Berth{mode.first_start(all_clear_), mode.lowest()};
    });
  } else {
    const Step* const sky = skyline_.steps();
    plan_[i] = position ? best_at(sky, vessel, *position, obstacles_) : Berth{kNever, 0};
    if (plan_[i].start == kNever || vessel.misses(plan_[i])) {
      plan_[i] = best_corner(sky, vessel, obstacles_, position.value_or(0));
    }
    skyline_.raise(vessel.box(plan_[i]));
  }
  all_clear_ = std::max(all_clear_, vessel.box(plan_[i]).end);
  return plan_[i].start;
}

Plan stack(const Problem& problem, std::span<const int> order, Stop& stop, const Plan* wishes) {
  Stacker stacker(problem, stop);
  for (const int i : order) {
    stacker.place(i, wishes ? std::optional((*wishes)[i].position) : std::nullopt);
  }
  return stacker.plan();
}

}  // namespace bap
