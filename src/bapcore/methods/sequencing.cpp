#include "improve/event_list.hpp"
#include "methods/methods.hpp"
#include "methods/neighbourhood.hpp"
#include "methods/relaxing.hpp"

namespace bap::methods {

std::unique_ptr<Method> sequencing(const Problem& problem, Blackboard& blackboard) {
  const auto improve = [](const Subproblem& part, Work work, Random& random, Stop& stop) {
    const double heat = random.log_uniform(0.04, 1.5);
    return anneal_events(part.problem, part.plan, heat, work, random, stop);
  };
  return neighbourhood_search({.weight = 4 * weight_with_coupling(problem, blackboard),
                               .largest = 64,
                               .smallest = 10,
                               .successors = Successors::kAllObstacles,
                               .least_share = 0.01,
                               .most_share = 0.1,
                               .most_work = 1e5},
                              improve);
}

}  // namespace bap::methods
