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
// first, with interruptions and at the quay's full width, makes those averages cheapest.
Cost fluid_bound(const Problem& problem) {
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
    bound -= vessel.modes[0].waiting_rate * vessel.duration() / 2 + free_waiting(vessel);
    const double next =
        k + 1 < problem.size() ? problem.vessels[arrivals[k + 1]].release : kInfiniteCost;
    while (!queue.empty() && now < next) {
      const int i = queue.top().second;
      const double room = (next - now) * width, served = std::min(unserved[i], room);
      bound += rate(i) * served * (now + served / width / 2 - problem.vessels[i].release);
      magnitude += rate(i) * served * now;
      now = served == room ? next : now + served / width;
      if ((unserved[i] -= served) <= 0) queue.pop();
    }
  }
  return problem.round_bound(bound - 1e-12 * magnitude) +
         problem.round_bound(problem.makespan_rate * (now * (1 - 1e-10) - problem.makespan_floor));
}

}  // namespace bap
