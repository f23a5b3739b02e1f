#include "replan/repair.hpp"

#include "construct/first_plan.hpp"
#include "construct/stack.hpp"
#include "model/parts.hpp"

namespace bap {
namespace {

Plan stack_as_wished(const Problem& problem, const Plan& wishes, Stop& stop) {
  return stack(problem, order_by_start(wishes), stop, &wishes);
}

}  // namespace

Plan repair(const Problem& problem, std::span<const std::optional<Placement>> previous,
            Stop& stop) {
  Plan wishes;
  for (int i = 0; i < problem.size(); ++i) {
    const Vessel& vessel = problem.vessels[i];
    const Placement wish = previous[i].value_or(Placement{0, -1});
    wishes.push_back({std::max(std::min(wish.start, vessel.latest()), vessel.release),
                      wish.position, wish.mode});
  }
  const Plan as_wished = stack_as_wished(problem, wishes, stop);
  std::optional<Plan> plan = safe_placements(problem);
  if (!plan || problem.moving_cranes || problem.misses(as_wished).empty()) return as_wished;

  // The pinned vessels go first then, at their previous positions if they all fit there.
  const std::vector<int> limited = problem.limited_vessels();
  const Problem first = problem.restricted_to(limited);
  if (const Plan own = stack_as_wished(first, gather(wishes, limited), stop);
      first.misses(own).empty()) {
    scatter(own, limited, *plan);
  }
  const Part rest = all_but(problem, limited, *plan);
  if (!rest.members.empty())
    rest.insert(stack_as_wished(rest.problem, rest.extract(wishes), stop), *plan);
  return *plan;
}

}  // namespace bap
