#include "search/task.hpp"

#include <cmath>

#include "bound/contradiction.hpp"
#include "bound/fluid.hpp"
#include "bound/relaxation.hpp"
#include "bound/russian_doll.hpp"
#include "construct/first_plan.hpp"
#include "discrete/dive.hpp"
#include "discrete/queues.hpp"
#include "discrete/tree.hpp"
#include "model/validity.hpp"
#include "search/anneal.hpp"
#include "search/beam_pass.hpp"
#include "search/limited_sweep.hpp"
#include "search/recreate.hpp"

namespace bap {
namespace {

struct TaskTuning {
  Work setup_work = 1;  // for each vessel

  double lowest_heat = 0.05;           // annealing from the window's plan starts at this heat
  double heat_spread = 5;              // or up to so many times more, evenly on a log scale
  double recreating_heat_spread = 10;  // the same for ruin and recreate
  double restart_heat = 0.15;          // annealing from a fresh plan starts at this one
  double restart_beam_share = 0.25;  // of a restart's work, for the beam pass that makes that plan

  double lowest_queue_heat = 0.2;  // as the first two, for the queues at named berths
  double queue_heat_spread = 3;
  double dive_heat_spread = 8;
  double dive_share = 0.8;  // of a dive's work; the rest anneals its plan
  double heat_after_dive = 0.02;
};
constexpr TaskTuning kTask;

}  // namespace

void Task::run(Stop& stop, Crew* crew) {
  const Problem& problem = window.problem;
  BAP_ASSERT(work > 0 && (kind == Kind::kRefute || fits(problem, window.plan)));
  if (afresh) window.plan = first_plan(problem, stop);
  switch (kind) {
    case Kind::kBeam:
      window.plan = beam_pass(window, work, random, stop);
      break;
    case Kind::kAnneal: {
      const double heat = kTask.lowest_heat * std::pow(kTask.heat_spread, random.unit());
      window.plan = anneal(problem, window.plan, heat, work, random, stop);
      break;
    }
    case Kind::kRestart:
      // Forgetting the incumbent lets annealing explore another valley.
      for (int i = 0; i < problem.size(); ++i) {
        window.problem.vessels[i].safe =
            problem.vessels[i].is_pinned() ? std::optional(window.plan[i]) : std::nullopt;
      }
      window.plan = first_plan(problem, stop);
      window.plan = beam_pass(window, kTask.restart_beam_share * work, random, stop);
      window.plan = anneal(problem, window.plan, kTask.restart_heat,
                           (1 - kTask.restart_beam_share) * work, random, stop);
      break;
    case Kind::kRecreate: {
      const double heat = kTask.lowest_heat * std::pow(kTask.recreating_heat_spread, random.unit());
      window.plan = ruin_and_recreate(problem, window.plan, heat, work, random, stop);
      break;
    }
    case Kind::kSweep: {
      Threads alone(1, stop);
      const SweepOptions options{work / problem.size(), Stop::kNoLimit, 1, random.next()};
      window.plan = sweep_with_limits(problem, window.plan, options, alone, stop);
      break;
    }
    case Kind::kQueues: {
      const double heat =
          kTask.lowest_queue_heat * std::pow(kTask.queue_heat_spread, random.unit());
      window.plan = discrete::anneal_queues(*discrete::Slots::of(problem), window.plan, heat, work,
                                            random, stop);
      break;
    }
    case Kind::kDive: {
      const discrete::Slots slots = *discrete::Slots::of(problem);
      const double heat = dive_heat * std::pow(kTask.dive_heat_spread, random.unit());
      window.plan =
          discrete::dive(slots, window.plan, guide, heat, kTask.dive_share * work, random, stop);
      window.plan = discrete::anneal_queues(slots, window.plan, kTask.heat_after_dive,
                                            (1 - kTask.dive_share) * work, random, stop);
      break;
    }
    case Kind::kMend:
      window.plan = discrete::mend(*discrete::Slots::of(problem), window.plan, guide, mend_sizes,
                                   work, random, stop);
      break;
    case Kind::kPaths: {
      const discrete::PathBound found =
          discrete::bound_by_paths(*discrete::Slots::of(problem), window.plan, guide, work, stop);
      bound = found.bound;
      unused = work - found.work;
      break;
    }
    case Kind::kRelax:
      bound = std::max(fluid_bound(problem), lagrangian_bound(problem, window.plan, work, stop));
      break;
    case Kind::kCapacity: {
      const proof::Round round{
          .work = work, .is_whole = proof->is_whole, .seed = random.next(), .crew = crew};
      proof::RoundOutcome outcome = proof::advance(proof->block, problem, window.plan, round, stop);
      if (outcome.plan) window.plan = std::move(*outcome.plan);
      unused = work - outcome.work;
      break;
    }
    case Kind::kRefute:
      culprits = contradiction_among(problem, work, stop);
      bound = culprits.empty() ? 0 : problem.miss_cost;
      break;
    case Kind::kProve:
      Proof proof = russian_doll_search(problem, window.plan, work, stop);
      bound = proof.bound;
      if (proof.plan) window.plan = std::move(*proof.plan);
      break;
  }
  BAP_ASSERT(unused <= work && (kind == Kind::kRefute || fits(problem, window.plan)));
  // However little a task did, it is charged for being set up. So every budget runs out.
  unused = std::min(unused, work - kTask.setup_work * problem.size());
}

}  // namespace bap
