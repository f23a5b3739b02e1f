#include "improve/beam_pass.hpp"
#include "improve/plain_quay.hpp"
#include "methods/methods.hpp"
#include "methods/neighbourhood.hpp"

namespace bap::methods {

std::unique_ptr<Method> terminal_beam(const Problem& problem, Blackboard& blackboard) {
  if (!problem.is_terminal()) return nullptr;
  return neighbourhood_search(problem, blackboard,
                              {.weight = std::lerp(0.25, 4, terminal_weight(problem)),
                               .least_share = 0.3,
                               .most_share = 1.5},
                              BeamPass());
}

}  // namespace bap::methods
