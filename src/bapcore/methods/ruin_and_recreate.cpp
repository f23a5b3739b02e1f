#include "improve/recreate.hpp"
#include "methods/methods.hpp"
#include "methods/neighbourhood.hpp"
#include "methods/relaxing.hpp"

namespace bap::methods {
namespace {

// A short run has no time to cool down from a high heat.
Plan improve(const Subproblem& subproblem, Work work, Random& random, Stop& stop) {
  constexpr Work kLongRun = 3000;  // for each vessel
  const double length = std::min(1.0, work / subproblem.problem.size() / kLongRun),
               heat = random.log_uniform(0.05, 0.7) * std::pow(length, 0.7);
  return bap::ruin_and_recreate(subproblem.problem, subproblem.plan, heat, work, random, stop);
}

// It leads on a quay where the traffic decides, or where too many lie abreast for the beam.
// At named berths it cannot make room, since it shifts nobody in time.
double weight_for(const Problem& problem, Blackboard& blackboard) {
  constexpr double kLeast = 0.15;
  if (named_berths(problem, blackboard) > 0) return kLeast;
  return kLeast + 12 * (1 - weight_without_coupling(problem, blackboard)) +
         problem.wideness() * (3 * !problem.is_terminal() + 80 * problem.tight_share());
}

std::unique_ptr<Method> with_weight(double weight) {
  return neighbourhood_search({.weight = weight,
                               .when_stalled = 4,
                               .with_misses = 10,
                               .largest = 160,
                               .successors = Successors::kAllObstacles,
                               .least_share = 0.1,
                               .most_share = 0.5},
                              improve);
}

}  // namespace

// The general engine, which always applies.
std::unique_ptr<Method> ruin_and_recreate(const Problem& problem, Blackboard& blackboard) {
  return with_weight(weight_for(problem, blackboard));
}

// The same with cranes by period. No other heuristic knows those, so it leads.
std::unique_ptr<Method> moving_cranes(const Problem& problem, Blackboard&) {
  return with_weight(problem.moving_cranes ? 30 : 0);
}

}  // namespace bap::methods
