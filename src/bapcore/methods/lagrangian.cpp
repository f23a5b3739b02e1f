#include "bound/relaxation.hpp"
#include "methods/escalation.hpp"
#include "methods/methods.hpp"

namespace bap::methods {

std::unique_ptr<Method> lagrangian(const Problem& problem, Blackboard&) {
  constexpr Work kFirstRun = 80;  // for each vessel
  // The longer the plan, the less the exact bounds can do.
  const double weight = std::clamp(problem.size() / 50.0, 1.0, 4.0);
  return std::make_unique<Escalation>(
      weight, kFirstRun * problem.size(),
      [](const Subproblem& whole, Work work, Stop& stop) -> Findings {
        return {.bound = lagrangian_bound(whole.problem, whole.plan, work, stop)};
      });
}

}  // namespace bap::methods
