#include "replan/repair.hpp"

#include "construct/first_plan.hpp"
#include "construct/stack.hpp"
#include "model/parts.hpp"

namespace bap {

Plan repair(const Problem& problem, std::span<const std::optional<Berth>> previous, Stop& stop) {
  Plan plan = pins_in_place(problem);
  const Part rest = without_pins(problem, plan);
  if (rest.members.empty()) return plan;
  Plan wishes;
  for (const int i : rest.members) {
    const Berth wish = previous[i].value_or(Berth{0, -1});
    wishes.push_back({std::max(wish.start, problem.vessels[i].release), wish.position});
  }
  rest.insert(stack(rest.problem, order_by_start(wishes), stop, &wishes), plan);
  return plan;
}

}  // namespace bap
