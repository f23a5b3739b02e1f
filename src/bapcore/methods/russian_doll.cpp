#include "bound/russian_doll.hpp"

#include "methods/escalation.hpp"
#include "methods/methods.hpp"

namespace bap::methods {
namespace {

std::unique_ptr<Method> escalating_dolls(const Problem& problem, double weight, bool in_turn) {
  constexpr Work kFirstRun = 40;  // for each vessel
  return std::make_unique<Escalation>(
      weight, kFirstRun * problem.size(),
      [in_turn](const Subproblem& whole, Work work, Stop& stop) -> Findings {
        const RussianDollOutcome found =
            russian_doll_search(whole.problem, whole.plan, work, stop, in_turn);
        return {.members = found.plan ? whole.members : std::vector<int>(),
                .placements = found.plan.value_or(Plan()),
                .bound = found.bound,
                .unused = work - found.work};
      });
}

}  // namespace

std::unique_ptr<Method> russian_doll(const Problem& problem, Blackboard&) {
  return escalating_dolls(problem, 1, false);
}

// This order is far better where positions cost about as much as waiting, and worse in a long
// queue.
std::unique_ptr<Method> terminal_doll(const Problem& problem, Blackboard&) {
  return problem.is_terminal() ? escalating_dolls(problem, 4, true) : nullptr;
}

}  // namespace bap::methods
