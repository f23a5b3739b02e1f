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

namespace {

// For a method that does not know resources and links. It runs within `relaxation` instead.
template <auto make>
std::unique_ptr<Method> uncoupled(const Problem& problem, Blackboard& blackboard) {
  return problem.is_coupled() ? nullptr : make(problem, blackboard);
}

}  // namespace

std::span<const MethodKind> all_methods() {
  static constexpr MethodKind kAll[] = {
      {"fluid", Role::kOpening, uncoupled<methods::fluid>},
      {"rolling-horizon", Role::kOpening, uncoupled<methods::rolling_horizon>},
      {"relaxed-start", Role::kOpening, methods::relaxed_start},
      {"queue-annealing", Role::kHeuristic, uncoupled<methods::queue_annealing>},
      {"diving", Role::kHeuristic, uncoupled<methods::diving>},
      {"terminal-beam", Role::kHeuristic, uncoupled<methods::terminal_beam>},
      {"beam", Role::kHeuristic, uncoupled<methods::beam>},
      {"annealing", Role::kHeuristic, uncoupled<methods::annealing>},
      {"traffic-beam", Role::kHeuristic, methods::traffic_beam},
      {"sequencing", Role::kHeuristic, methods::sequencing},
      {"ruin-and-recreate", Role::kHeuristic, methods::ruin_and_recreate},
      {"resweep", Role::kHeuristic, uncoupled<methods::resweep>},
      {"refutation", Role::kBound, methods::refutation},
      {"paths", Role::kBound, uncoupled<methods::paths>},
      {"russian-doll", Role::kBound, methods::russian_doll},
      {"terminal-doll", Role::kBound, uncoupled<methods::terminal_doll>},
      {"lagrangian", Role::kBound, uncoupled<methods::lagrangian>},
      {"capacity", Role::kBound, uncoupled<methods::capacity>},
      {"relaxation", Role::kBound, methods::relaxation},
      {"traffic-prices", Role::kBound, methods::traffic_prices},
  };
  return kAll;
}

}  // namespace bap
