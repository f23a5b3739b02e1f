#include "construct/stack.hpp"

namespace bap {

Stacker::Stacker(const Problem& problem, Stop& stop)
    : problem_(problem),
      obstacles_(problem.obstacles),
      skyline_(problem.width()),
      stop_(stop),
      plan_(problem.size()) {
  for (const Box& box : problem.obstacles) all_clear_ = std::max(all_clear_, box.end);
}

Time Stacker::place(int i, std::optional<Position> position) {
  const Vessel& vessel = problem_.vessels[i];
  if (++placed_ % 256 == 0 && stop_.due()) hurried_ = true;
  if (hurried_) {
    plan_[i] = {std::max(all_clear_, vessel.release), vessel.lowest()};
  } else {
    const Step* const sky = skyline_.steps();
    plan_[i] = position ? Berth{start_at(sky, vessel, *position, obstacles_), *position}
                        : earliest_corner(sky, vessel, obstacles_, 0);
    skyline_.raise(vessel.box(plan_[i]));
  }
  all_clear_ = std::max(all_clear_, vessel.box(plan_[i]).end);
  return plan_[i].start;
}

Plan stack(const Problem& problem, std::span<const int> order, Stop& stop, const Plan* wishes) {
  Stacker stacker(problem, stop);
  for (const int i : order) {
    const bool granted = wishes && problem.vessels[i].allows((*wishes)[i].position);
    stacker.place(i, granted ? std::optional((*wishes)[i].position) : std::nullopt);
  }
  return stacker.plan();
}

}  // namespace bap
