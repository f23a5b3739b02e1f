#include "construct/validity.hpp"

#include "construct/skyline.hpp"

namespace bap {

bool is_valid(const Problem& problem, const Plan& plan) {
  const Obstacles fixed(problem.obstacles), none({});
  Skyline skyline(problem.width());
  std::vector<Box> with_cranes;  // alongside
  for (const int i : order_by_start(plan)) {
    const Vessel& vessel = problem.vessels[i];
    const Mode& mode = vessel.modes[plan[i].mode];
    const Time start = plan[i].start;
    if (!mode.allows(plan[i].position) || vessel.misses(plan[i]) ||
        start_at(skyline.steps(), mode, plan[i].position, none) > start ||
        fixed.first_clear_start(mode, plan[i]) != start) {
      return false;
    }
    const Box box = vessel.box(plan[i]);
    skyline.raise(box);
    if (!box.has_cranes()) continue;
    std::erase_if(with_cranes, [&](const Box& other) { return other.end <= start; });
    const auto clashes = [&](const Box& other) { return other.clashes(box); };
    if (fixed.clash_with(box) || std::any_of(with_cranes.begin(), with_cranes.end(), clashes))
      return false;
    with_cranes.push_back(box);
  }
  return true;
}

}  // namespace bap
