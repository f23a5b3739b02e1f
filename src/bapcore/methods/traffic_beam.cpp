#include "improve/traffic_beam.hpp"
#include "improve/event_list.hpp"
#include "methods/methods.hpp"
#include "methods/neighbourhood.hpp"
#include "methods/relaxing.hpp"

namespace bap::methods {

// It does not know cranes. It holds no vessel for a later one either, so annealing follows it.
std::unique_ptr<Method> traffic_beam(const Problem& problem, Blackboard& blackboard) {
  const auto has_cranes = [](const Vessel& vessel) {
    return std::ranges::any_of(vessel.modes, &Mode::cranes);
  };
  const bool suits = problem.is_coupled() && std::ranges::none_of(problem.vessels, has_cranes);
  const auto improve = [](const Subproblem& part, Work work, Random& random, Stop& stop) {
    constexpr double kAnnealingShare = 0.1, kHeat = 0.04;
    const Plan plan =
        bap::traffic_beam(part.problem, part.plan, (1 - kAnnealingShare) * work, random, stop);
    return anneal_events(part.problem, plan, kHeat, kAnnealingShare * work, random, stop);
  };
  return neighbourhood_search({.weight = suits * 6 * weight_with_coupling(problem, blackboard),
                               .when_stalled = 0.1,
                               .successors = Successors::kAllObstacles,
                               .least_share = 0.3,
                               .most_share = 1.5},
                              improve);
}

}  // namespace bap::methods
