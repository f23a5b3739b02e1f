#include "bound/fluid.hpp"

#include <queue>

namespace bap {
namespace {

// The most by which the vessel's cost can fall short of the cost of its waiting since its release.
Cost free_waiting(const Vessel& vessel) {
  Cost most = 0;
  for (const Mode& mode : vessel.modes) {
    most = std::max(most, mode.waiting_rate * (mode.release - vessel.release) - mode.fee);
  }
  return most;
}

}  // namespace

// A vessel's area is used, on average, half a stay after its start. Serving the dearest area
// first, with interruptions and at the quay's full width, makes those averages cheapest. In any
// mode a vessel takes at least its least length for its least duration, and its modes have one
// waiting rate. Calendars, obstacles and cranes only forbid, and all other costs only add.
FluidBound fluid_bound(const Problem& problem) {
  const auto area = [&](int i) {
    return static_cast<double>(problem.vessels[i].length()) * problem.vessels[i].duration();
  };
  const auto rate = [&](int i) { return problem.vessels[i].modes[0].waiting_rate / area(i); };
  const double width = problem.width();
  const std::vector<int> arrivals = order_by_release(problem);
  std::vector<double> unserved(problem.size());
  std::priority_queue<std::pair<double, int>> queue;
  double now = 0, bound = 0, magnitude = 0;
  for (int k = 0; k < problem.size(); ++k) {
    const Vessel& vessel = problem.vessels[arrivals[k]];
    now = vessel.release;
    unserved[arrivals[k]] = area(arrivals[k]);
    queue.emplace(rate(arrivals[k]), arrivals[k]);
    const Cost uncharged =
        vessel.modes[0].waiting_rate * vessel.duration() / 2 + free_waiting(vessel);
    bound -= uncharged;
    magnitude += uncharged;
    const double next =
        k + 1 < problem.size() ? problem.vessels[arrivals[k + 1]].release : kInfiniteCost;
    while (!queue.empty() && now < next) {
      const int i = queue.top().second;
      const double room = (next - now) * width, served = std::min(unserved[i], room);
      bound += rate(i) * served * (now + served / width / 2 - problem.vessels[i].release);
      now = served == room ? next : now + served / width;
      magnitude += rate(i) * served * now;
      if ((unserved[i] -= served) <= 0) queue.pop();
    }
  }
  // The delays and the makespan are each a multiple of the step, so each is rounded by itself.
  const CostScale& scale = problem.scale;
  const Cost overrun = problem.makespan_rate * (now - problem.makespan_floor);
  return {scale.round_bound(scale.safe_bound(bound, magnitude)),
          scale.round_bound(scale.safe_bound(overrun, problem.makespan_rate * now))};
}

}  // namespace bap
