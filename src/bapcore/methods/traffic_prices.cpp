#include "bound/traffic_prices.hpp"
#include "methods/escalation.hpp"
#include "methods/methods.hpp"

namespace bap::methods {

std::unique_ptr<Method> traffic_prices(const Problem& problem, Blackboard&) {
  constexpr Work kFirstPricing = 300;  // for each vessel
  if (!problem.is_coupled()) return nullptr;
  return std::make_unique<Escalation>(
      1, kFirstPricing * problem.size(),
      [](const Subproblem& whole, Work work, Stop& stop) -> Findings {
        return {.bound = traffic_price_bound(whole.problem, whole.plan, work, stop)};
      });
}

}  // namespace bap::methods
