#include "discrete/queues.hpp"
#include "methods/methods.hpp"
#include "methods/neighbourhood.hpp"

namespace bap::methods {

std::unique_ptr<Method> queue_annealing(const Problem& problem, Blackboard& blackboard) {
  if (named_berths(problem, blackboard) == 0) return nullptr;
  const auto improve = [](const Subproblem& subproblem, Work work, Random& random, Stop& stop) {
    return discrete::improve_queues(subproblem.problem, subproblem.plan, work, random, stop);
  };
  return neighbourhood_search(problem, blackboard,
                              {.weight = 2,
                               .largest = 1000,
                               .successors = Successors::kAllObstacles,
                               .least_share = 0.08,
                               .most_share = 1,
                               .most_work = 15'000},
                              improve);
}

}  // namespace bap::methods
