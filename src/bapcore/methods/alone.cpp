#include "methods/alone.hpp"

#include <stdexcept>

#include "bound/branch_and_bound.hpp"
#include "bound/contradiction.hpp"
#include "bound/fluid.hpp"
#include "bound/moving_crane_prices.hpp"
#include "bound/relaxation.hpp"
#include "bound/russian_doll.hpp"
#include "bound/traffic_prices.hpp"
#include "capacity/block.hpp"
#include "capacity/resources.hpp"
#include "discrete/tree.hpp"
#include "improve/relaxed.hpp"
#include "model/validity.hpp"

namespace bap {
namespace {

// The problem's vessels are in order of release. Improves `plan`, and leaves `best` unset.
std::optional<AloneOutcome> run_method(const Problem& problem, Plan& plan,
                                       const AloneOptions& options) {
  const std::string_view method = options.method;
  Stop stop;
  if (method == "crane-prices") {
    if (!problem.moving_cranes) return std::nullopt;
    return {{.bound = crane_price_bound(problem, plan, options.work, stop)}};
  }
  if (method == "traffic-prices") {
    if (!problem.is_coupled()) return std::nullopt;
    return {{.bound = traffic_price_bound(problem, plan, options.work, stop)}};
  }
  if (problem.is_coupled() && method != "refutation" && method != "branching" &&
      method != "russian-doll") {
    const Relaxed relaxed(problem);
    if (relaxed.members.empty()) return std::nullopt;
    const std::optional<AloneOutcome> found =
        bound_alone(relaxed.problem, relaxed.plan_of(plan),
                    {method, options.work, kInfiniteCost, false, options.rules, options.rounds});
    if (!found) return std::nullopt;
    return {{.bound = relaxed.problem.rules_out_every_plan(found->bound)
                          ? problem.miss_cost
                          : found->bound + relaxed.delay_constant + relaxed.makespan_constant}};
  }
  if (method == "fluid") return {{.bound = fluid_bound(problem).full()}};
  if (method == "lagrangian")
    return {{.bound = lagrangian_bound(problem, plan, options.work, stop)}};
  if (method == "refutation")
    return {
        {.bound = contradiction_among(problem, options.work, stop).empty() ? 0 : kInfiniteCost}};
  if (method == "branching") {
    const Cost cutoff = std::min(problem.cost(plan), problem.miss_cost);
    const BranchOutcome outcome = branch_and_bound(problem, cutoff, options.work, stop);
    plan = outcome.plan.value_or(plan);
    return {{.bound = outcome.finished ? std::min(cutoff, problem.cost(plan)) : 0}};
  }
  if (const bool in_turn = method == "terminal-doll"; in_turn || method == "russian-doll") {
    if (in_turn && !problem.is_terminal()) return std::nullopt;
    const RussianDollOutcome proof =
        russian_doll_search(problem, plan, options.work, stop, in_turn);
    plan = proof.plan.value_or(plan);
    return {{.bound = proof.bound}};
  }
  if (method == "paths") {
    const std::optional<discrete::Berths> berths = discrete::Berths::of(problem);
    if (!berths || problem.mean_rate() == 0 ||
        discrete::Network::arcs_for(*berths, plan) > discrete::Network::kMostArcs)
      return std::nullopt;
    discrete::Duals duals;
    Plan own = plan;  // it is improved for its delay alone, and on the way may miss
    const Cost root = discrete::find_duals(*berths, own, duals, stop).bound;
    const Cost bound =
        std::max(root, discrete::bound_by_paths(*berths, own, duals, options.work, stop).bound);
    if (problem.cost(own) < problem.cost(plan)) plan = own;
    return {{.bound = bound}};
  }
  if (method != "capacity") throw std::invalid_argument("there is no such bound");
  if (problem.size() > capacity::kMostVessels) return std::nullopt;
  capacity::Block block(problem.size());
  for (int k = 0; k < options.rounds; ++k) {
    const capacity::Round round{options.work, true, options.rules, static_cast<std::uint64_t>(k)};
    plan = capacity::advance(block, problem, plan, round, stop).plan.value_or(plan);
  }
  return {{.relaxed = block.tails[0], .bound = block.bound}};
}

}  // namespace

std::optional<AloneOutcome> bound_alone(const Problem& problem, const Plan& plan,
                                        const AloneOptions& options) {
  if (problem.vessels.empty()) return {{.best = 0}};
  const std::vector<int> arrivals = order_by_release(problem);
  Problem own = problem.restricted_to(arrivals);
  const Cost unit = options.in_steps ? own.count_in_steps() : 1;
  // No prover looks for plans that cost as much as a miss.
  const Cost incumbent = options.incumbent / unit;
  own.miss_cost = std::min(own.miss_cost, own.scale.whole ? std::round(incumbent) : incumbent);
  Plan best = gather(plan, arrivals);
  const std::optional<AloneOutcome> outcome = run_method(own, best, options);
  own.moving_cranes = nullptr;  // the plan comes without them
  if (!outcome) return std::nullopt;
  return {{outcome->relaxed * unit, outcome->bound * unit,
           is_valid(own, best) ? own.cost(best) * unit : kInfiniteCost}};
}

}  // namespace bap
