#include "construct.hpp"

#include <queue>

#include "beam.hpp"
#include "decoder.hpp"
#include "exact.hpp"
#include "parts.hpp"
#include "skyline.hpp"

namespace bap {
namespace {

constexpr double kMostDecoderBytes = 6e7;
constexpr Work kPinProofWork = 1e6;

// Places vessels one by one on a skyline.
class Stacker {
 public:
  Stacker(const Problem& problem, Stop& stop)
      : problem_(problem),
        obstacles_(problem.obstacles),
        skyline_(problem.width()),
        stop_(stop),
        plan_(problem.size()) {
    for (const Box& box : problem.obstacles) all_clear_ = std::max(all_clear_, box.end);
  }

  Time place(int i, std::optional<Position> position) {
    const Vessel& vessel = problem_.vessels[i];
    if (++placed_ % 256 == 0 && stop_.due()) hurried_ = true;
    if (hurried_) {
      plan_[i] = {std::max(all_clear_, vessel.release), vessel.lowest()};
    } else {
      const Step* const sky = skyline_.steps();
      plan_[i] = position ? Berth{start_at(sky, vessel, *position, obstacles_), *position}
                          : earliest_corner(sky, vessel, obstacles_, 0);
      skyline_.raise(vessel.box(plan_[i]));
    }
    all_clear_ = std::max(all_clear_, vessel.box(plan_[i]).end);
    return plan_[i].start;
  }

  const Plan& plan() const { return plan_; }

 private:
  const Problem& problem_;
  const Obstacles obstacles_;
  Skyline skyline_;
  Stop& stop_;
  Plan plan_;
  Time all_clear_ = 0;
  int placed_ = 0;
  bool hurried_ = false;
};

Plan dispatch_by_urgency(const Problem& problem, Stop& stop) {
  const std::vector<int> arrivals = order_by_release(problem);
  Stacker stacker(problem, stop);
  std::priority_queue<std::pair<double, int>> queue;
  Time now = 0;
  for (int arrived = 0; arrived < problem.size() || !queue.empty();) {
    if (queue.empty()) now = std::max(now, problem.vessels[arrivals[arrived]].release);
    for (; arrived < problem.size() && problem.vessels[arrivals[arrived]].release <= now;
         ++arrived) {
      const Vessel& vessel = problem.vessels[arrivals[arrived]];
      const double rate = vessel.waiting_rate + vessel.tardiness_rate / 2;
      queue.emplace(rate / vessel.length / vessel.duration, -arrived);
    }
    const int i = arrivals[-queue.top().second];
    queue.pop();
    now = std::max(now, stacker.place(i, std::nullopt));
  }
  return stacker.plan();
}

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
    std::optional<Plan> plan = beam_construct(pins, 16, stop);
    if (!plan) {
      ExactOutcome exact = branch_and_bound(pins, kInfiniteCost, kPinProofWork, stop);
      plan = std::move(exact.plan);
      outcome.impossible = !plan && exact.finished;
    }
    if (!plan && !outcome.impossible) {
      plan = beam_construct(pins, std::clamp(1000000 / pins.size(), 16, 4000), stop);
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
      const ExactOutcome exact = branch_and_bound(problem.restricted_to(fewer), kInfiniteCost,
                                                  kPinProofWork / run.size(), stop);
      if (exact.finished && !exact.plan) outcome.trouble = fewer;
    }
    break;
  }
  return outcome;
}

Plan pins_in_place(const Problem& problem) {
  Plan plan;
  for (const Vessel& vessel : problem.vessels) {
    plan.push_back({vessel.release, vessel.safe_position});
  }
  return plan;
}

Plan stack(const Problem& problem, std::span<const int> order, Stop& stop, const Plan* guide) {
  Stacker stacker(problem, stop);
  for (const int i : order) {
    const bool guided = guide && problem.vessels[i].allows((*guide)[i].position);
    stacker.place(i, guided ? std::optional((*guide)[i].position) : std::nullopt);
  }
  return stacker.plan();
}

bool admits(const Problem& problem, const Plan& plan) {
  const Obstacles fixed(problem.obstacles);
  Skyline skyline(problem.width());
  for (const int i : order_by_start(plan)) {
    const Vessel& vessel = problem.vessels[i];
    const auto [start, position] = plan[i];
    if (!vessel.allows(position) || (vessel.pinned && start != vessel.release) ||
        start_at(skyline.steps(), vessel, position, fixed) > start ||
        fixed.first_clear_start(vessel, plan[i]) != start) {
      return false;
    }
    skyline.raise(vessel.box(plan[i]));
  }
  return true;
}

Plan first_plan(const Problem& problem, Stop& stop) {
  Plan plan = pins_in_place(problem);
  const Part rest = without_pins(problem, plan);
  if (!rest.members.empty()) rest.insert(dispatch_by_urgency(rest.problem, stop), plan);
  if (decoder_memory(problem) > kMostDecoderBytes) return plan;
  Plan in_turn;
  const bool decoded = Decoder(problem).decode(order_by_release(problem), in_turn, stop);
  return decoded && problem.cost(in_turn) <= problem.cost(plan) ? in_turn : plan;
}

}  // namespace bap
