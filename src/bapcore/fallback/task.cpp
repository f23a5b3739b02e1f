#include "fallback/task.hpp"

#include "bound/contradiction.hpp"
#include "bound/fluid.hpp"
#include "bound/relaxation.hpp"
#include "bound/russian_doll.hpp"
#include "construct/first_plan.hpp"
#include "discrete/dive.hpp"
#include "discrete/queues.hpp"
#include "discrete/tree.hpp"
#include "improve/anneal.hpp"
#include "improve/limited_sweep.hpp"
#include "improve/recreate.hpp"

namespace bap::fallback {

void Task::run(Stop& stop) {
  const Problem& problem = subproblem.problem;
  Plan& plan = subproblem.plan;
  const auto berths = [&] { return *discrete::Berths::of(problem); };
  if (afresh) plan = first_plan(problem, stop);
  if (kind == Kind::kBeam) {
    plan = kBeamPass(subproblem, work, random, stop);
  } else if (kind == Kind::kAnneal) {
    plan = anneal(problem, plan, 0.05 * spread(5), work, random, stop);
  } else if (kind == Kind::kRestart) {
    plan = anneal_afresh(subproblem, kBeamPass, work, random, stop);
  } else if (kind == Kind::kRecreate) {
    plan = ruin_and_recreate(problem, plan, 0.05 * spread(10), work, random, stop);
  } else if (kind == Kind::kSweep) {
    Threads alone(1, stop);
    const SweepOptions options{work / problem.size(), Stop::kNoLimit, 1, random.next(), kBeamPass};
    plan = sweep_with_limits(problem, plan, options, alone, stop);
  } else if (kind == Kind::kQueues) {
    plan = discrete::anneal_queues(berths(), plan, 0.2 * spread(3), work, random, stop);
  } else if (kind == Kind::kDive) {
    plan = discrete::dive(berths(), plan, duals, dive_heat * spread(8), 0.8 * work, random, stop);
    plan = discrete::anneal_queues(berths(), plan, 0.02, (1 - 0.8) * work, random, stop);
  } else if (kind == Kind::kMend) {
    plan = discrete::mend(berths(), plan, duals, mend_sizes, work, random, stop);
  } else if (kind == Kind::kPaths) {
    const discrete::PathBound found = discrete::bound_by_paths(berths(), plan, duals, work, stop);
    bound = found.bound;
    unused = work - found.work;
  } else if (kind == Kind::kLagrangian) {
    bound =
        std::max(fluid_bound(problem).full(), lagrangian_bound(problem, plan, work, stop, true));
  } else if (kind == Kind::kRussianDoll) {
    const RussianDollOutcome found = russian_doll_search(problem, plan, work, stop);
    bound = found.bound;
    plan = found.plan.value_or(plan);
  } else if (kind == Kind::kCapacity) {
    const capacity::Round round{.work = work, .is_whole = turn->is_whole, .seed = random.next()};
    const capacity::RoundOutcome found = capacity::advance(turn->block, problem, plan, round, stop);
    plan = found.plan.value_or(plan);
    unused = work - found.work;
  } else {
    culprits = contradiction_among(problem, work, stop);
    bound = culprits.empty() ? 0 : problem.miss_cost;
  }
  unused = std::min(unused, work - problem.size());
}

}  // namespace bap::fallback
