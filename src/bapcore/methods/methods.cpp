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

using methods::Knows;

template <Role role, auto make, Knows knows>
constexpr MethodKind kind(std::string_view name) {
  return {name, role, [](const Problem& problem, Blackboard& blackboard) {
            return methods::relaxing(*make, role, knows, problem, blackboard);
          }};
}

}  // namespace

std::span<const MethodKind> all_methods() {
  using enum Role;
  using enum Knows;
  static constexpr MethodKind kAll[] = {
      kind<kOpening, methods::fluid, kQuay>("fluid"),
      kind<kOpening, methods::rolling_horizon, kQuay>("rolling-horizon"),
      kind<kHeuristic, methods::queue_annealing, kTraffic>("queue-annealing"),
      kind<kHeuristic, methods::diving, kQuay>("diving"),
      kind<kHeuristic, methods::terminal_beam, kTraffic>("terminal-beam"),
      kind<kHeuristic, methods::beam, kTraffic>("beam"),
      kind<kHeuristic, methods::annealing, kTraffic>("annealing"),
      kind<kHeuristic, methods::traffic_beam, kTraffic>("traffic-beam"),
      kind<kHeuristic, methods::sequencing, kTraffic>("sequencing"),
      kind<kHeuristic, methods::ruin_and_recreate, kTraffic>("ruin-and-recreate"),
      kind<kHeuristic, methods::moving_cranes, kAllRules>("moving-cranes"),
      kind<kHeuristic, methods::resweep, kTraffic>("resweep"),
      kind<kBound, methods::refutation, kTraffic>("refutation"),
      kind<kBound, methods::paths, kQuay>("paths"),
      kind<kBound, methods::branching, kTraffic>("branching"),
      kind<kBound, methods::russian_doll, kTraffic>("russian-doll"),
      kind<kBound, methods::terminal_doll, kQuay>("terminal-doll"),
      kind<kBound, methods::lagrangian, kQuay>("lagrangian"),
      kind<kBound, methods::capacity, kQuay>("capacity"),
      kind<kBound, methods::relaxation, kTraffic>("relaxation"),
      kind<kBound, methods::traffic_prices, kTraffic>("traffic-prices"),
      kind<kBound, methods::crane_prices, kAllRules>("crane-prices"),
  };
  return kAll;
}

}  // namespace bap
