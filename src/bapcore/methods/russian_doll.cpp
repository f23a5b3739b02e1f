#include "bound/russian_doll.hpp"
#include "methods/escalation.hpp"
#include "methods/methods.hpp"

namespace bap::methods {

std::unique_ptr<Method> russian_doll(const Problem& problem, Blackboard&) {
  constexpr Work kFirstRun = 40;  // for each vessel
  return std::make_unique<Escalation>(
      1, kFirstRun * problem.size(),
      [](const Subproblem& whole, Work work, Stop& stop) -> Findings {
        const RussianDollOutcome found = russian_doll_search(whole.problem, whole.plan, work, stop);
        return {.members = found.plan ? whole.members : std::vector<int>(),
                .placements = found.plan.value_or(Plan()),
                .bound = found.bound,
                .unused = work - found.work};
      });
}

}  // namespace bap::methods
