#include "replan/promises.hpp"

namespace bap {
namespace {

constexpr int kImpatience = 5;

// Splits each mode in two at that time.
void make_dearer_after(Vessel& vessel, Time time) {
  Vessel later = vessel;
  const Cost waited = later.postpone(time);
  std::erase_if(vessel.modes, [&](const Mode& mode) { return mode.release >= time; });
  for (Mode& mode : vessel.modes) mode.latest = std::min(mode.latest, time);
  for (Mode& mode : later.modes) {
    const Cost surcharge = kImpatience * (mode.waiting_rate + mode.tardiness_rate);
    mode.fee += waited + surcharge * (mode.release - time);
    mode.waiting_rate += surcharge;
    if (mode.release <= mode.latest) vessel.modes.push_back(std::move(mode));
  }
}

}  // namespace

std::vector<Mode> narrowed(Vessel vessel, std::optional<Time> start,
                           std::optional<Position> position, const Obstacles& obstacles) {
  const Cost waited = start ? vessel.postpone(*start) : 0;
  std::erase_if(vessel.modes, [&](const Mode& mode) {
    if (position && !mode.allows(*position)) return true;
    if (start && (mode.release != *start || *start > mode.latest)) return true;
    return start && position && !mode.moored &&
           obstacles.first_clear_start(mode, {*start, *position}) != *start;
  });
  for (Mode& mode : vessel.modes) {
    mode.fee += waited;
    if (start) mode.latest = *start;
    if (position) mode.stretches = {{*position, *position}};
  }
  return vessel.modes;
}

Problem with_promises(Problem problem, std::span<const std::optional<Placement>> previous,
                      std::span<const Time> ends, Cost price, std::optional<Time> patience,
                      Cost cost_step) {
  const Obstacles obstacles(problem.obstacles);
  for (int i = 0; i < problem.size(); ++i) {
    if (!previous[i]) continue;
    Vessel& vessel = problem.vessels[i];
    const Time start = previous[i]->start;
    const Position position = previous[i]->position;
    std::vector<Mode> kept = narrowed(vessel, start, position, obstacles);
    const std::vector<Mode> on_time = narrowed(vessel, start, {}, obstacles);
    if (kept.empty()) kept = on_time.empty() ? narrowed(vessel, {}, position, obstacles) : on_time;
    if (kept.empty()) continue;
    const auto ends_later = [&](const Mode& mode) { return mode.end(mode.release) > ends[i]; };
    if (!on_time.empty() && !std::ranges::all_of(kept, ends_later)) std::erase_if(kept, ends_later);
    for (Mode& mode : kept) {
      if (mode.coupled && !ends_later(mode)) mode.latest_end = std::min(mode.latest_end, ends[i]);
    }
    for (Mode& mode : vessel.modes) mode.fee += price;
    vessel.modes.insert(vessel.modes.end(), kept.begin(), kept.end());
    if (patience) make_dearer_after(vessel, start + *patience);
    vessel.postpone(0);
  }
  problem.scale = {cost_step};
  problem.settle_costs();
  return problem;
}

}  // namespace bap
