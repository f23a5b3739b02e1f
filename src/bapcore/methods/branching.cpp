#include "bound/russian_doll.hpp"

#include "bound/branch_and_bound.hpp"
#include "methods/escalation.hpp"
#include "methods/methods.hpp"
#include "methods/relaxing.hpp"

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

// Where resources tie all vessels together, a tail says little, and is not worth solving first.
// This proves a short plan or gives no bound at all.
std::unique_ptr<Method> branching(const Problem& problem, Blackboard& blackboard) {
  constexpr double kShortPlan = 24;  // in vessels; at twice that it does not run
  const double shortness = std::min(1.0, 2 - problem.size() / kShortPlan);
  if (!problem.is_coupled() || shortness <= 0) return nullptr;
  return std::make_unique<Escalation>(
      30 * shortness * weight_with_coupling(problem, blackboard), 150 * problem.size(),
      [](const Subproblem& whole, Work work, Stop& stop) -> Findings {
        const Cost cutoff = std::min(whole.problem.cost(whole.plan), whole.problem.miss_cost);
        const BranchOutcome found = branch_and_bound(whole.problem, cutoff, work, stop);
        return {.members = found.plan ? whole.members : std::vector<int>(),
                .placements = found.plan.value_or(Plan()),
                .bound = !found.finished ? 0
                         : found.plan    ? whole.problem.cost(*found.plan)
                                         : cutoff,
                .unused = std::max(0.0, work - found.work)};
      });
}

std::unique_ptr<Method> russian_doll(const Problem& problem, Blackboard&) {
  return escalating_dolls(problem, 1, false);
}

// This order is far better where positions cost about as much as waiting, and worse in a long
// queue.
std::unique_ptr<Method> terminal_doll(const Problem& problem, Blackboard&) {
  return problem.is_terminal() ? escalating_dolls(problem, 4, true) : nullptr;
}

}  // namespace bap::methods
