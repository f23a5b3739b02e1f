#include "bound/moving_crane_prices.hpp"
#include "bound/relaxation.hpp"
#include "bound/traffic_prices.hpp"
#include "methods/escalation.hpp"
#include "methods/methods.hpp"
#include "methods/relaxing.hpp"

namespace bap::methods {
namespace {

// The first run's work is for each vessel.
std::unique_ptr<Method> escalating_prices(const Problem& problem, double weight, Work first_run,
                                          Cost (*bound)(const Problem&, const Plan&, Work, Stop&)) {
  return std::make_unique<Escalation>(
      weight, first_run * problem.size(),
      [bound](const Subproblem& whole, Work work, Stop& stop) -> Findings {
        return {.bound = bound(whole.problem, whole.plan, work, stop)};
      });
}

}  // namespace

// The longer the plan, the less the exact bounds can do.
std::unique_ptr<Method> lagrangian(const Problem& problem, Blackboard&) {
  return escalating_prices(problem, std::clamp(problem.size() / 50.0, 1.0, 4.0), 80,
                           lagrangian_bound);
}

std::unique_ptr<Method> traffic_prices(const Problem& problem, Blackboard& blackboard) {
  if (!problem.is_coupled()) return nullptr;
  return escalating_prices(problem, 6 * weight_with_coupling(problem, blackboard), 150,
                           traffic_price_bound);
}

std::unique_ptr<Method> crane_prices(const Problem& problem, Blackboard&) {
  return problem.moving_cranes ? escalating_prices(problem, 12, 300, crane_price_bound) : nullptr;
}

}  // namespace bap::methods
