#include "construct/first_plan.hpp"

#include <queue>

#include "construct/decoder.hpp"
#include "construct/stack.hpp"
#include "model/parts.hpp"

namespace bap {
namespace {

// first_plan() leaves Algorithm 1 out if that could take more memory than this.
constexpr double kMostBytesOfFirstPlan = 6e7;
// And at a terminal, with more vessels than this: each looks through the whole queue.
constexpr int kMostDecodedAtTerminal = 500;

template <class AnyStacker>
auto dispatch(const Problem& problem, AnyStacker&& stacker) {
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

// Serves one vessel at a time, with the whole quay or all its cranes.
class Fluid {
 public:
  Fluid(const Problem& problem, double usable)
      : problem_(problem), width_(problem.width()), usable_(usable), starts_(problem.size()) {}

  Time place(int i, std::nullopt_t) {
    const Mode& mode = problem_.vessels[i].modes[problem_.vessels[i].cheapest_mode()];
    const double share = std::max(
        mode.length / width_,
        mode.cranes / std::max(1.0, static_cast<double>(mode.rail_beyond - mode.rail_first)));
    now_ = std::max<double>(now_, mode.release);
    starts_[i] = static_cast<Time>(std::min<double>(now_, kNever / 2));
    now_ += share * mode.duration / usable_;
    return starts_[i];
  }
  const std::vector<Time>& plan() const { return starts_; }

 private:
  const Problem& problem_;
  const double width_, usable_;
  double now_ = 0;
  std::vector<Time> starts_;
};

Plan dispatch_all(const Problem& problem, Stop& stop) {
  if (problem.is_coupled()) {
    const std::vector<Time> starts = fluid_starts(problem, 1);
    const auto turn = [&](int i) { return problem.vessels[i].is_pinned() ? -1 : starts[i]; };
    return stack(problem, order_by(starts.size(), turn), stop);
  }
  return problem.is_terminal() ? dispatch(problem, ListStacker(problem, stop))
                               : dispatch(problem, Stacker(problem, stop));
}

}  // namespace

std::optional<Plan> safe_placements(const Problem& problem) {
  Plan plan;
  for (const Vessel& vessel : problem.vessels) {
    if (vessel.is_limited() && !vessel.safe) return std::nullopt;
    plan.push_back(vessel.safe.value_or(Placement{vessel.release, 0}));
  }
  return plan;
}

Plan dispatch_by_urgency(const Problem& problem, Stop& stop) {
  std::optional<Plan> plan =
      problem.has_limits() && !problem.moving_cranes ? safe_placements(problem) : std::nullopt;
  if (!plan) return dispatch_all(problem, stop);
  const Part rest = all_but(problem, problem.limited_vessels(), *plan);
  if (!rest.members.empty()) rest.insert(dispatch_all(rest.problem, stop), *plan);
  return *plan;
}

std::vector<Time> fluid_starts(const Problem& problem, double usable) {
  return dispatch(problem, Fluid(problem, usable));
}

std::optional<Plan> first_come_first_served(const Problem& problem, Work most, Stop& stop) {
  if (decoder_memory(problem) > kMostDecoderBytes) return std::nullopt;
  const std::vector<int> order =
      order_by(problem.size(), [&](int i) { return problem.vessels[i].turn; });
  Plan plan;
  if (!Decoder(problem, stop, most).decode(order, plan, stop)) return std::nullopt;
  return plan;
}

Plan first_plan(const Problem& problem, Stop& stop) {
  const Plan plan = dispatch_by_urgency(problem, stop);
  if (decoder_memory(problem) > kMostBytesOfFirstPlan || stop.due()) return plan;
  if (problem.size() > kMostDecodedAtTerminal && (problem.is_terminal() || problem.is_coupled()))
    return plan;
  Plan in_turn;
  const bool decoded = Decoder(problem, stop).decode(order_by_release(problem), in_turn, stop);
  return decoded && problem.cost(in_turn) <= problem.cost(plan) ? in_turn : plan;
}

}  // namespace bap
