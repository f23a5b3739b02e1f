#include "improve/beam_pass.hpp"
#include "improve/plain_quay.hpp"
#include "methods/methods.hpp"
#include "methods/neighbourhood.hpp"

namespace bap::methods {

std::unique_ptr<Method> beam(const Problem& problem, Blackboard& blackboard) {
  if (named_berths(problem, blackboard) > 0) return nullptr;
  return neighbourhood_search(problem, blackboard,
                              {.weight = 4 * (1 - terminal_weight(problem)),

                               .successors = Successors::kKeepLast,
                               .least_share = 0.5,
                               .most_share = 2},
                              on_a_plain_quay(BeamPass()));
}

}  // namespace bap::methods
