#include "improve/sweep.hpp"

#include "construct/first_plan.hpp"
#include "construct/stack.hpp"
#include "improve/subproblem.hpp"
#include "model/parts.hpp"

namespace bap {
namespace {

struct SweepTuning {
  double last_subproblem = 1.2;    // a rest of fewer than so many subproblems is taken in one
  double look_ahead = 20.0 / 128;  // the share of a subproblem that is only fixed with the next
  double fluid_share = 0.97;       // of the quay; a little more than the best plans fill
  double overtime = 0.08;          // the share by which it may overrun, to finish in haste
  int shortest_segment = 150;      // in vessels; every cut costs a little
  int cut_range = 30;  // how many places a cut may move, and the vessels on each side that judge it

  // The pace is measured as if so much work had already been done in so many seconds.
  Work prior_work = 2e3;
  double prior_seconds = 3e-3;
};
constexpr SweepTuning kSweep;

// Rewrites the placements of `segment` in `plan`, and puts `segment` in its new order of start.
// Returns the part of it that there was no time for.
std::span<int> sweep_segment(const Problem& problem, std::span<int> segment, Time begin, Plan& plan,
                             const SweepOptions& options, Random random, Stop& stop) {
  // Where the makespan matters most, the way to serve it is to end every subproblem early.
  const bool end_early = problem.makespan_dominates();
  std::vector<Box> alongside;
  const double began = stop.elapsed();
  Work done = 0;
  for (std::span<int> rest = segment; !rest.empty();) {
    const double now = stop.elapsed();
    if (now - began > (1 + kSweep.overtime) * (options.deadline - began) || stop.due()) return rest;
    const std::size_t count =
        rest.size() < kSweep.last_subproblem * options.size ? rest.size() : options.size;
    const std::size_t fixed =
        count == rest.size() ? count : count - static_cast<int>(kSweep.look_ahead * options.size);
    const double pace = (done + kSweep.prior_work) / (now - began + kSweep.prior_seconds);
    const Work affordable =
        std::max(0.0, options.deadline - now) * pace / static_cast<double>(rest.size());
    const Work work = std::min(options.work_per_vessel, affordable) * static_cast<double>(fixed);
    done += work;

    Subproblem subproblem{problem_from(problem, rest.first(count), begin, alongside),
                          {rest.begin(), rest.begin() + count},
                          {}};
    if (end_early) subproblem.problem.makespan_floor = subproblem.problem.earliest_end();
    subproblem.plan = stack(subproblem.problem, order_by(count, std::identity{}), stop);
    const Plan placements = options.improve(subproblem, work, random, stop);
    scatter(placements, subproblem.members, plan);
    const std::vector<int> by_start = order_by_start(placements);
    for (std::size_t k = 0; k < count; ++k) rest[k] = subproblem.members[by_start[k]];
    begin = plan[rest[fixed - 1]].start;
    for (const int i : rest.first(fixed)) alongside.push_back(problem.vessels[i].box(plan[i]));
    std::erase_if(alongside, [&](const Box& box) { return box.end <= begin; });
    rest = rest.subspan(fixed);
  }
  return {};
}

// The place near `wanted` where the fewest vessels are in port as the next one comes.
int quiet_place(const Problem& problem, const Plan& plan, std::span<const int> order, int wanted) {
  const int range = kSweep.cut_range;
  int best = wanted;
  double least = kInfiniteCost;
  for (int place = wanted - range; place <= wanted + range; ++place) {
    Time arrival = kNever;
    for (const int i : order.subspan(place, range)) {
      arrival = std::min(arrival, problem.vessels[i].release);
    }
    double left = 0;
    for (const int i : order.subspan(place - range, range)) {
      left += std::max(0, problem.vessels[i].box(plan[i]).end - arrival);
    }
    if (left < least) least = left, best = place;
  }
  return best;
}

}  // namespace

Plan sweep(const Problem& whole, const Plan& plan, const SweepOptions& options, Threads& threads,
           Stop& stop) {
  std::vector<int> pins = whole.limited_vessels();
  std::erase_if(pins, [&](int i) { return !whole.vessels[i].is_pinned(); });
  if (std::ssize(pins) == whole.size()) return plan;
  const Part part = all_but(whole, pins, plan);
  const Problem& problem = part.problem;
  Plan placements = part.extract(plan);
  if (options.in_fluid_order) {
    for (int i = 0; const Time start : fluid_starts(problem, kSweep.fluid_share))
      placements[i++].start = start;
  }
  std::vector<int> order = order_by_start(placements);

  const int segments = std::clamp(problem.size() / kSweep.shortest_segment, 1, options.segments);
  std::vector<int> cuts{0};
  for (int k = 1; k < segments; ++k) {
    cuts.push_back(quiet_place(problem, placements, order, k * (problem.size() / segments)));
  }
  cuts.push_back(problem.size());
  threads.for_each(segments, [&](int k, int) {
    const auto segment = std::span(order).subspan(cuts[k], cuts[k + 1] - cuts[k]);
    const Time begin = k > 0 ? placements[segment.front()].start : 0;
    const std::span<int> rest = sweep_segment(problem, segment, begin, placements, options,
                                              Random(Random::derive(options.seed, k)), stop);
    std::ranges::stable_sort(rest, {}, [&](int i) { return plan[part.members[i]].start; });
  });

  // The segments knew nothing of each other; restacking closes the seams.
  Plan result = plan;
  part.insert(stack(problem, order, stop, &placements), result);
  return result;
}

}  // namespace bap
