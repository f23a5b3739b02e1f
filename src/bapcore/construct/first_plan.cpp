#include "construct/first_plan.hpp"

#include <queue>

#include "construct/decoder.hpp"
#include "construct/stack.hpp"
#include "model/parts.hpp"

namespace bap {
namespace {

// First come, first served is left out if decoding it could take more memory than this.
constexpr double kMostDecoderBytes = 6e7;
// And at a terminal, with more vessels than this: each looks through the whole queue.
constexpr int kMostDecodedAtTerminal = 500;

// Of the vessels that have arrived, the one whose delay costs most for its area goes next.
template <class AnyStacker>
Plan dispatch(const Problem& problem, AnyStacker stacker) {
  const std::vector<int> arrivals = order_by_release(problem);
  std::priority_queue<std::pair<double, int>> queue;
  Time now = 0;
  for (int arrived = 0; arrived < problem.size() || !queue.empty();) {
    if (queue.empty()) now = std::max(now, problem.vessels[arrivals[arrived]].release);
    for (; arrived < problem.size() && problem.vessels[arrivals[arrived]].release <= now;
         ++arrived) {
      const Vessel& vessel = problem.vessels[arrivals[arrived]];
      const double urgency = vessel.rate() / vessel.length() / vessel.duration();
      queue.emplace(vessel.is_pinned() ? kInfiniteCost : urgency, -arrived);
    }
    const int i = arrivals[-queue.top().second];
    queue.pop();
    now = std::max(now, stacker.place(i, std::nullopt));
  }
  return stacker.plan();
}

Plan dispatch_by_urgency(const Problem& problem, Stop& stop) {
  return problem.is_terminal() ? dispatch(problem, DockStacker(problem, stop))
                               : dispatch(problem, Stacker(problem, stop));
}

}  // namespace

std::optional<Plan> safe_berths(const Problem& problem) {
  Plan plan;
  for (const Vessel& vessel : problem.vessels) {
    if (vessel.is_limited() && !vessel.safe) return std::nullopt;
    plan.push_back(vessel.safe.value_or(Berth{vessel.release, 0}));
  }
  return plan;
}

Plan first_plan(const Problem& problem, Stop& stop) {
  Plan plan;
  if (const std::optional<Plan> safe = safe_berths(problem); safe && problem.has_limits()) {
    const Part rest = all_but(problem, problem.limited_vessels(), plan = *safe);
    if (!rest.members.empty()) rest.insert(dispatch_by_urgency(rest.problem, stop), plan);
  } else {
    plan = dispatch_by_urgency(problem, stop);
  }
  if (decoder_memory(problem) > kMostDecoderBytes || stop.due()) return plan;
  if (problem.size() > kMostDecodedAtTerminal && problem.is_terminal()) return plan;
  Plan in_turn;
  const bool decoded = Decoder(problem, stop).decode(order_by_release(problem), in_turn, stop);
  return decoded && problem.cost(in_turn) <= problem.cost(plan) ? in_turn : plan;
}

}  // namespace bap
