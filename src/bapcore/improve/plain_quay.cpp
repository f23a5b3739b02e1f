#include "improve/plain_quay.hpp"

#include <utility>

#include "state/arrange.hpp"

namespace bap {
namespace {

// Each vessel keeps the number of cranes that it has, or all would take as many as they can.
Subproblem without_terminal_rules(Subproblem subproblem,
                                  std::vector<std::vector<int>>& kept_modes) {
  for (int i = 0; i < subproblem.problem.size(); ++i) {
    Vessel& vessel = subproblem.problem.vessels[i];
    const std::vector<Mode> modes = std::exchange(vessel.modes, {});
    const int own = subproblem.plan[i].mode;
    std::vector<int>& kept = kept_modes.emplace_back();
    vessel.release = kNever;
    vessel.safe.reset();
    for (int m = 0; m < std::ssize(modes); ++m) {
      if (modes[m].cranes != modes[own].cranes) continue;
      if (m == own) subproblem.plan[i].mode = static_cast<int>(kept.size());
      kept.push_back(m);
      Mode& mode = vessel.modes.emplace_back(modes[m]);
      mode.cranes = 0, mode.reach = nullptr;
      mode.distance_rate = 0;
      vessel.release = std::min(vessel.release, mode.release);
    }
    subproblem.plan[i].crane = 0;
  }
  Problem& problem = subproblem.problem;
  problem.makespan_floor = std::max(problem.makespan_floor, problem.earliest_end());
  return subproblem;
}

}  // namespace

double terminal_weight(const Problem& problem) {
  // The whole weight is reached when a place taken by chance costs as much as waiting a tenth of a
  // stay, or when the cranes have 0.7 of the quay's load.
  constexpr double kStays = 0.1, kSlackCranes = 0.3, kBusyCranes = 0.7;
  double distance_rates = 0, crane_load = 0, quay_load = 0;
  for (const Vessel& vessel : problem.vessels) {
    const Mode& mode = vessel.modes[vessel.cheapest_mode()];
    distance_rates += mode.distance_rate;
    quay_load += static_cast<double>(mode.length) * mode.duration;
    if (mode.cranes > 0)
      crane_load +=
          static_cast<double>(mode.cranes) * mode.duration / (mode.rail_beyond - mode.rail_first);
  }
  const double waiting =
      (problem.mean_rate() * problem.size() + problem.makespan_rate) * problem.mean_duration();
  const double distance =
      distance_rates > 0 ? distance_rates * problem.width() / 3 / (kStays * waiting) : 0;
  const double cranes =
      (crane_load * problem.width() / quay_load - kSlackCranes) / (kBusyCranes - kSlackCranes);
  return std::min(1.0, std::max(distance, cranes));
}

Improve on_a_plain_quay(Improve improve) {
  return [=](const Subproblem& subproblem, Work work, Random& random, Stop& stop) {
    const Problem& problem = subproblem.problem;
    if (!problem.is_terminal()) return improve(subproblem, work, random, stop);
    std::vector<std::vector<int>> kept_modes;
    Plan plan = improve(without_terminal_rules(subproblem, kept_modes), work, random, stop);
    for (int i = 0; i < problem.size(); ++i) plan[i].mode = kept_modes[i][plan[i].mode];

    // The vessels that are there only to be made room for must not slide.
    const std::vector<int> by_start = order_by_start(subproblem.plan);
    Problem held = problem;
    for (const int i : std::span(by_start).last(subproblem.keep_last)) {
      Mode& mode = held.vessels[i].modes[plan[i].mode];
      mode.stretches = {{plan[i].position, plan[i].position}};
      mode.lowest_crane = mode.highest_crane = subproblem.plan[i].crane;
    }
    const std::vector<int> upward = order_by(plan.size(), [&](int i) { return plan[i].position; });
    return arrange(held, Obstacles(problem.obstacles), upward, plan) ? plan : subproblem.plan;
  };
}

}  // namespace bap
