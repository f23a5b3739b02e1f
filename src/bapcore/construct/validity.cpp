#include "construct/validity.hpp"

#include "construct/skyline.hpp"

namespace bap {

bool is_valid(const Problem& problem, const Plan& plan) {
  const Obstacles fixed(problem.obstacles), none({});
  Skyline skyline(problem.width());
  for (const int i : order_by_start(plan)) {
    const Vessel& vessel = problem.vessels[i];
    const Mode& mode = vessel.modes[plan[i].mode];
    const Time start = plan[i].start;
    if (!mode.allows(plan[i].position) || vessel.misses(plan[i]) ||
        start_at(skyline.steps(), mode, plan[i].position, none) > start ||
        fixed.first_clear_start(mode, plan[i]) != start) {
      return false;
    }
    skyline.raise(vessel.box(plan[i]));
  }
  return true;
}

}  // namespace bap
