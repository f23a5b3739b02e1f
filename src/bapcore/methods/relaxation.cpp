#include "improve/relaxed.hpp"
#include "methods/escalation.hpp"
#include "methods/methods.hpp"
#include "search/search.hpp"

#include <utility>

namespace bap::methods {
namespace {

constexpr Work kFirstSearch = 300;  // for each vessel

// A whole search of the problem without its resources.
Findings search_uncoupled(const Subproblem& whole, Work work, Stop& outer) {
  const Relaxed relaxed(whole.problem);
  const SearchOptions options{.methods = {all_methods().begin(), all_methods().end()},
                              .work = work};
  Progress progress;
  Stop stop(&outer, Stop::kNoLimit);
  const SearchOutcome found = search(relaxed.problem, options, progress, stop);
  Findings findings{whole.members, relaxed.coupled_plan(whole.problem, found.plan, outer)};
  findings.bound = found.impossible
                       ? whole.problem.miss_cost
                       : relaxed.delay_constant + relaxed.makespan_constant + progress.bound;
  findings.contradicted = found.contradicted;
  findings.unused = std::max(0.0, work - kWorkPerIteration * progress.iterations);
  return findings;
}

}  // namespace

std::unique_ptr<Method> relaxation(const Problem& problem, Blackboard&) {
  if (!problem.is_coupled()) return nullptr;
  return std::make_unique<Escalation>(1, kFirstSearch * problem.size(), search_uncoupled);
}

}  // namespace bap::methods
