#include "bound/contradiction.hpp"

#include "bound/branch_and_bound.hpp"
#include "bound/turns.hpp"

namespace bap {
namespace {

// Costs forbid nothing, and without them branch and bound ends at the first plan.
Problem without_costs(Problem problem) {
  problem.makespan_rate = 0;
  problem.scale = {.step = 1, .whole = true};
  for (Vessel& vessel : problem.vessels) {
    for (Mode& mode : vessel.modes)
      mode.fee = mode.waiting_rate = mode.tardiness_rate = mode.hold_rate = mode.distance_rate =
          mode.second_rate = mode.hold_surcharge = 0;
  }
  return problem;
}

bool is_impossible(const Problem& problem, Work work, Stop& stop) {
  if (!problem.is_coupled() && cannot_take_turns(problem, work, stop)) return true;
  const BranchOutcome outcome = branch_and_bound(without_costs(problem), kInfiniteCost, work, stop);
  return outcome.finished && !outcome.plan;
}

}  // namespace

std::vector<int> contradiction_among(const Problem& problem, Work work, Stop& stop) {
  if (!is_impossible(problem, work, stop)) return {};
  return fewest_culprits(problem, work, stop);
}

// Drops ever smaller runs of vessels, as long as the rest stay impossible.
std::vector<int> fewest_culprits(const Problem& problem, Work work, Stop& stop) {
  std::vector<int> culprits = order_by_release(problem);
  for (std::size_t run = culprits.size() / 2; run > 0; run /= 2) {
    for (std::size_t first = 0; first < culprits.size() && !stop.due();) {
      std::vector<int> fewer = culprits;
      fewer.erase(fewer.begin() + first, fewer.begin() + std::min(fewer.size(), first + run));
      const Work share = work * static_cast<double>(run) / static_cast<double>(culprits.size());
      if (!fewer.empty() && is_impossible(problem.restricted_to(fewer), share, stop)) {
        culprits = fewer;
      } else {
        first += run;
      }
    }
  }
  std::sort(culprits.begin(), culprits.end());
  return culprits;
}

}  // namespace bap
