#include "improve/recreate.hpp"
#include "methods/methods.hpp"
#include "methods/neighbourhood.hpp"

namespace bap::methods {
namespace {

constexpr double kSlowness = 2;  // what a unit of work, as the algorithm counts it, really takes

Plan improve(const Subproblem& subproblem, Work work, Random& random, Stop& stop) {
  const double heat = random.log_uniform(0.1, 1);
  return bap::ruin_and_recreate(subproblem.problem, subproblem.plan, heat, work / kSlowness, random,
                                stop);
}

}  // namespace

// The general engine: it knows every rule, and so always applies. It leads where many vessels can
// hardly wait and the quay is too wide for the beam.
std::unique_ptr<Method> ruin_and_recreate(const Problem& problem, Blackboard& blackboard) {
  const bool at_berths = named_berths(problem, blackboard) > 0;
  const bool has_specialist =
      problem.is_coupled() || problem.is_plain() || problem.is_terminal() || at_berths;
  const double weight =
      (has_specialist ? 0.15 : 1) +
      problem.tight_share() * std::lerp(1, 80, at_berths ? 0 : problem.wideness());
  return neighbourhood_search({.weight = weight,
                               .when_stalled = 4,
                               .with_misses = 10,
                               .largest = 160,
                               .successors = Successors::kAllObstacles,
                               .least_share = 0.1,
                               .most_share = 0.5},
                              improve);
}

}  // namespace bap::methods
