#include "search/pins.hpp"

#include "beam/beam.hpp"
#include "bound/branch_and_bound.hpp"

namespace bap {
namespace {

struct PinTuning {
  int narrow_beam = 16;        // the width of the first try, which nearly always succeeds
  Work proof_work = 1e6;       // for branch and bound on a run, and again for naming its culprits
  int wide_beam = 4000;        // the most width for the last try
  int most_nodes = 1'000'000;  // its width times the vessels, which limits time and memory
};
constexpr PinTuning kPins;

// Runs of pinned vessels, in order of start, that overlap in time with no other run.
std::vector<std::vector<int>> pinned_runs(const Problem& problem) {
  std::vector<std::vector<int>> runs;
  Time end = -1;
  for (const int i : order_by_release(problem)) {
    const Vessel& vessel = problem.vessels[i];
    if (!vessel.pinned) continue;
    if (vessel.release >= end) runs.emplace_back();
    runs.back().push_back(i);
    end = std::max(end, vessel.release + vessel.duration);
  }
  return runs;
}

}  // namespace

PinOutcome place_pins(const Problem& problem, Stop& stop) {
  PinOutcome outcome{Plan(problem.size()), {}};
  for (const std::vector<int>& run : pinned_runs(problem)) {
    Problem pins = problem.restricted_to(run);
    const Time end = pins.end(Plan(run.size(), {pins.vessels.back().release, 0}));
    std::erase_if(pins.obstacles, [&](const Box& box) { return box.begin >= end; });
    std::optional<Plan> plan = beam_construct(pins, kPins.narrow_beam, stop);
    if (!plan) {
      BranchOutcome exact = branch_and_bound(pins, kInfiniteCost, kPins.proof_work, stop);
      plan = std::move(exact.plan);
      outcome.impossible = !plan && exact.finished;
    }
    if (!plan && !outcome.impossible) {
      const int width =
          std::clamp(kPins.most_nodes / pins.size(), kPins.narrow_beam, kPins.wide_beam);
      plan = beam_construct(pins, width, stop);
    }
    if (plan) {
      scatter(*plan, run, outcome.plan);
      continue;
    }
    // Name only those who are needed for the contradiction.
    outcome.trouble = run;
    for (std::size_t k = run.size(); outcome.impossible && k-- > 0 && !stop.due();) {
      std::vector<int> fewer = outcome.trouble;
      fewer.erase(fewer.begin() + k);
      const BranchOutcome exact = branch_and_bound(problem.restricted_to(fewer), kInfiniteCost,
                                                   kPins.proof_work / run.size(), stop);
      if (exact.finished && !exact.plan) outcome.trouble = fewer;
    }
    break;
  }
  return outcome;
}

}  // namespace bap
