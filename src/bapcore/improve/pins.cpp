#include "improve/pins.hpp"

#include "beam/beam.hpp"
#include "bound/branch_and_bound.hpp"
#include "bound/contradiction.hpp"
#include "terminal/row_beam.hpp"

namespace bap {
namespace {

struct PinTuning {
  int narrow_beam = 16;        // the width of the first try, which nearly always succeeds
  Work proof_work = 1e6;       // for branch and bound on a run, and again for naming its culprits
  Work glance_work = 5e4;      // the same for a glance, over all the runs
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
    if (!vessel.is_pinned()) continue;
    if (vessel.release >= end) runs.emplace_back();
    runs.back().push_back(i);
    for (const Mode& mode : vessel.modes) end = std::max(end, mode.end(mode.release));
  }
  return runs;
}

std::optional<Plan> construct(const Problem& pins, int width, Stop& stop) {
  if (!pins.is_terminal()) return beam_construct(pins, width, stop);
  const terminal::RowBeamOptions options{.work = kBeamNodeWork * width * pins.size(),
                                         .look_alikes = width};
  return terminal::row_beam(pins, pins, order_by_release(pins), {}, options, stop);
}

}  // namespace

PinOutcome place_pins(const Problem& problem, PinEffort effort, Stop& stop) {
  const bool thorough = effort == PinEffort::kThorough;
  PinOutcome outcome{Plan(problem.size()), {}};
  Work glance_left = kPins.glance_work;
  for (const std::vector<int>& run : pinned_runs(problem)) {
    if (stop.due()) return {};
    Problem pins = problem.restricted_to(run);
    Time end = 0;
    for (const Vessel& vessel : pins.vessels) {
      for (const Mode& mode : vessel.modes)
        end = std::max(end, mode.end(pins.vessels.back().release));
    }
    std::erase_if(pins.obstacles, [&](const Box& box) { return box.begin >= end; });
    std::optional<Plan> plan = construct(pins, kPins.narrow_beam, stop);
    if (plan && !pins.misses(*plan).empty()) plan.reset();
    if (!plan) {
      const Work work =
          thorough ? kPins.proof_work : std::max(glance_left, kPins.glance_work / 100);
      BranchOutcome exact = branch_and_bound(pins, kInfiniteCost, work, stop);
      glance_left -= exact.work;
      plan = std::move(exact.plan);
      if (!plan && exact.finished) {
        for (const int k : fewest_culprits(pins, work, stop)) outcome.culprits.push_back(run[k]);
        return {std::nullopt, outcome.culprits};
      }
    }
    if (!plan && thorough) {
      const int width =
          std::clamp(kPins.most_nodes / pins.size(), kPins.narrow_beam, kPins.wide_beam);
      plan = construct(pins, width, stop);
      if (!plan || !pins.misses(*plan).empty()) return {};
    }
    // A glance goes on, since a later run may be plainly impossible.
    if (!plan) outcome.plan.reset();
    if (outcome.plan) scatter(*plan, run, *outcome.plan);
  }
  return outcome;
}

}  // namespace bap
