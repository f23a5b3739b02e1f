#include "methods/methods.hpp"

#include "discrete/berths.hpp"
#include "methods/relaxing.hpp"

namespace bap {

int methods::named_berths(const Problem& problem, Blackboard& blackboard) {
  struct Count {
    std::optional<int> berths;
  };
  std::optional<int>& berths = blackboard.get<Count>()->berths;
  if (!berths) berths = discrete::Berths::count(problem);
  return *berths;
}

namespace {

template <auto make>
std::unique_ptr<Method> relaxed(const Problem& problem, Blackboard& blackboard) {
  return methods::relaxing(*make, problem, blackboard);
}

}  // namespace

std::span<const MethodKind> all_methods() {
  static constexpr MethodKind kAll[] = {
      {"fluid", Role::kOpening, relaxed<methods::fluid>},
      {"rolling-horizon", Role::kOpening, relaxed<methods::rolling_horizon>},
      {"queue-annealing", Role::kHeuristic, methods::queue_annealing},
      {"diving", Role::kHeuristic, relaxed<methods::diving>},
      {"terminal-beam", Role::kHeuristic, methods::terminal_beam},
      {"beam", Role::kHeuristic, methods::beam},
      {"annealing", Role::kHeuristic, methods::annealing},
      {"traffic-beam", Role::kHeuristic, methods::traffic_beam},
      {"sequencing", Role::kHeuristic, methods::sequencing},
      {"ruin-and-recreate", Role::kHeuristic, methods::ruin_and_recreate},
      {"resweep", Role::kHeuristic, methods::resweep},
      {"refutation", Role::kBound, methods::refutation},
      {"paths", Role::kBound, relaxed<methods::paths>},
      {"russian-doll", Role::kBound, methods::russian_doll},
      {"terminal-doll", Role::kBound, relaxed<methods::terminal_doll>},
      {"lagrangian", Role::kBound, relaxed<methods::lagrangian>},
      {"capacity", Role::kBound, relaxed<methods::capacity>},
      {"relaxation", Role::kBound, methods::relaxation},
      {"traffic-prices", Role::kBound, methods::traffic_prices},
  };
  return kAll;
}

}  // namespace bap
