#include "methods/methods.hpp"

#include "discrete/berths.hpp"

namespace bap {

int methods::named_berths(const Problem& problem, Blackboard& blackboard) {
  struct Count {
    std::optional<int> berths;
  };
  std::optional<int>& berths = blackboard.get<Count>()->berths;
  if (!berths) berths = discrete::Berths::count(problem);
  return *berths;
}

std::span<const MethodKind> all_methods() {
  static constexpr MethodKind kAll[] = {
      {"fluid", Role::kOpening, methods::fluid},
      {"rolling-horizon", Role::kOpening, methods::rolling_horizon},
      {"queue-annealing", Role::kHeuristic, methods::queue_annealing},
      {"diving", Role::kHeuristic, methods::diving},
      {"terminal-beam", Role::kHeuristic, methods::terminal_beam},
      {"beam", Role::kHeuristic, methods::beam},
      {"annealing", Role::kHeuristic, methods::annealing},
      {"ruin-and-recreate", Role::kHeuristic, methods::ruin_and_recreate},
      {"resweep", Role::kHeuristic, methods::resweep},
      {"refutation", Role::kBound, methods::refutation},
      {"paths", Role::kBound, methods::paths},
      {"russian-doll", Role::kBound, methods::russian_doll},
      {"lagrangian", Role::kBound, methods::lagrangian},
      {"capacity", Role::kBound, methods::capacity},
  };
  return kAll;
}

}  // namespace bap
