#include "construct/validity.hpp"

#include "construct/skyline.hpp"

namespace bap {

bool is_valid(const Problem& problem, const Plan& plan) {
  const Obstacles fixed(problem.obstacles);
  Skyline skyline(problem.width());
  for (const int i : order_by_start(plan)) {
    const Vessel& vessel = problem.vessels[i];
    const auto [start, position] = plan[i];
    if (!vessel.allows(position) || (vessel.pinned && start != vessel.release) ||
        start_at(skyline.steps(), vessel, position, fixed) > start ||
        fixed.first_clear_start(vessel, plan[i]) != start) {
      return false;
    }
    skyline.raise(vessel.box(plan[i]));
  }
  return true;
}

}  // namespace bap
