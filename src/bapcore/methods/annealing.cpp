#include "improve/anneal.hpp"
#include "improve/beam_pass.hpp"
#include "improve/plain_quay.hpp"
#include "methods/methods.hpp"
#include "methods/neighbourhood.hpp"

namespace bap::methods {
namespace {

// Many short runs from new plans do better than a long one, once there is the work for that.
constexpr Work kLongestRun = 500, kShortestRestart = 250;  // for each vessel
constexpr double kRestartChance = 0.75;

Plan anneal_or_restart(const Subproblem& subproblem, Work work, Random& random, Stop& stop) {
  if (work > kShortestRestart * subproblem.problem.size() && random.unit() < kRestartChance)
    return anneal_afresh(subproblem, BeamPass{.least_reach = 0.3, .most_reach = 0.6}, work, random,
                         stop);
  return anneal(subproblem.problem, subproblem.plan, random.log_uniform(0.05, 0.25), work, random,
                stop);
}

}  // namespace

// It does most where the vessels must be packed tightly: for the makespan, or to keep their limits.
// A move shifts all that follow, so it does little among vessels that can hardly wait.
std::unique_ptr<Method> annealing(const Problem& problem, Blackboard& blackboard) {
  if (named_berths(problem, blackboard) > 0) return nullptr;
  const double weight = (problem.makespan_dominates() ? 1 : 0.2) *
                        std::max(0.0, 1 - 4 * problem.tight_share()) *
                        (1 - terminal_weight(problem));
  return neighbourhood_search(problem, blackboard,
                              {.weight = weight,
                               .when_stalled = problem.makespan_dominates() ? 25.0 : 8.0,
                               .with_misses = 15,
                               .least_share = 0.2,
                               .most_share = 0.5,
                               .most_work = kLongestRun},
                              on_a_plain_quay(anneal_or_restart));
}

}  // namespace bap::methods
