#include "beam/beam.hpp"

#include "beam/expander.hpp"
#include "beam/incumbent.hpp"
#include "beam/level.hpp"

namespace bap::beam {
namespace {

// Follows the moves back from a node of the last level, then gives each vessel the lowest position
// that they allow.
Plan trace_back(const Setting& setting, const std::vector<std::vector<Trace>>& traces, int node) {
  const Problem& problem = setting.problem;
  const Ways& ways = setting.ways;
  std::vector<Trace> path(problem.size());
  for (int level = problem.size() - 1, index = node; level >= 0; --level) {
    path[level] = traces[level][index];
    index = path[level].parent;
  }
  Plan plan(problem.size());
  std::vector<const Trace*> upward;
  for (const Trace& trace : path) {
    const int vessel = ways.vessels[trace.way];
    plan[vessel] = {trace.lowest.start, trace.lowest.position, trace.way - ways.first[vessel]};
    const auto below = std::find_if(upward.begin(), upward.end(),
                                    [&](const Trace* t) { return t->way == trace.below; });
    upward.insert(trace.below < 0 ? upward.begin() : below + 1, &trace);
  }
  const auto rest_on = [&](int upper, int lower) {
    if (upper < 0 || lower < 0) return;
    Position& position = plan[ways.vessels[upper]].position;
    position = std::max(position, plan[ways.vessels[lower]].position + ways[lower].length);
  };
  for (const Trace* trace : upward) {
    rest_on(trace->way, trace->below);
    rest_on(trace->above, trace->way);
  }
  return plan;
}

Plan at_release(const Problem& problem) {
  Plan plan;
  for (const Vessel& vessel : problem.vessels) plan.push_back({vessel.release, 0});
  return plan;
}

// `known` gives the vessels their numbers, and is the first incumbent if it is valid.
std::optional<Plan> run(const Problem& problem, const Problem& ranking, const Plan& known,
                        bool valid, const Prices& prices, const BeamOptions& options, Stop& stop) {
  const std::vector<int> order = order_by_start(known);
  const Setting setting(problem, ranking, order, prices, options);
  Expander expander(setting);
  LevelBuilder next(setting);
  IncumbentPath incumbent(setting, gather(known, order), valid);
  Level level{{{0, 0, 0, 0, 0, 0, prices.origin, 0}}, {}};
  std::vector<std::vector<Trace>> traces;  // for each level, the move that made each node

  for (int placed = 0; placed < problem.size(); ++placed) {
    const bool exploring = placed < problem.size() - options.keep_last && !stop.due();
    std::span<const Candidate> candidates;
    if (exploring) candidates = expander.best_moves(level, stop);

    next.begin(candidates.size() + 1);
    if (incumbent.exists()) next.admit(level, incumbent.step(level, placed), false);
    const auto admit_best = [&](bool wary) {
      for (const Candidate& candidate : candidates) {
        if (next.full()) break;
        next.admit(level, candidate.move, wary);
      }
    };
    admit_best(next.looks_ahead());
    if (next.looks_ahead() && next.size() <= 1) admit_best(false);  // a miss is unavoidable
    traces.push_back(next.finish(level));
    if (level.nodes.empty()) return std::nullopt;

    if (exploring) incumbent.adopt_better_beginning(level, placed + 1);
  }
  if (!incumbent.exists()) return std::nullopt;
  Plan plan(problem.size());
  scatter(trace_back(setting, traces, incumbent.node()), order, plan);
  return plan;
}

}  // namespace
}  // namespace bap::beam

namespace bap {

Plan beam_search(const Problem& problem, const Problem& ranking, const Plan& incumbent,
                 const Prices& prices, const BeamOptions& options, Stop& stop) {
  if (!options.afresh) return *beam::run(problem, ranking, incumbent, true, prices, options, stop);
  return beam::run(problem, ranking, beam::at_release(problem), false, prices, options, stop)
      .value_or(incumbent);
}

std::optional<Plan> beam_construct(const Problem& problem, int width, Stop& stop) {
  const BeamOptions options{.width = width, .look_alikes = width, .strict = true};
  return beam::run(problem, problem, beam::at_release(problem), false, Prices{}, options, stop);
}

}  // namespace bap
