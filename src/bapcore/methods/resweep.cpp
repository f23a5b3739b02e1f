#include "improve/beam_pass.hpp"
#include "improve/limited_sweep.hpp"
#include "methods/methods.hpp"
#include "methods/neighbourhood.hpp"

namespace bap::methods {

// Among pins, a wrong order along the quay goes on to the next quiet moment. A beam pass must end
// as the incumbent does and so cannot mend that, while a fresh sweep may.
std::unique_ptr<Method> resweep(const Problem& problem, Blackboard& blackboard) {
  return neighbourhood_search(
      problem, blackboard,
      {.weight = sweep_leader(problem) == SweepLeader::kBeam ? 8.0 : 0,
       .largest = 240,
       .successors = Successors::kAllObstacles,
       .least_share = 0.1,
       .most_share = 0.6},
      [](const Subproblem& subproblem, Work work, Random& random, Stop& stop) {
        Threads alone(1, stop);
        const SweepOptions options{work / subproblem.problem.size(), Stop::kNoLimit, 1,
                                   random.next(), BeamPass()};
        return sweep_with_limits(subproblem.problem, subproblem.plan, options, alone, stop);
      });
}

}  // namespace bap::methods
