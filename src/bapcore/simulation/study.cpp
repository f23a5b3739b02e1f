#include "simulation/study.hpp"

#include "simulation/snapshot.hpp"
#include "support/threads.hpp"

namespace bap::simulation {
namespace {

constexpr double kPatiences[] = {1, 0.25, 0};  // in typical stays; tried beside an endless one
constexpr int kFuturesPerTrial = 16;  // of those that count, for each that tries a patience
constexpr int kFuturesPerTask = 8, kFewestFutures = 16;

// A playout's work grows with the length of the queue, so one is tried.
int affordable_futures(const Rules& rules, const Guide& plan, int most, Work work, Stop& stop) {
  Player player(rules);
  Pacer pacer(stop);
  player.play(rules.situation.median_future(), {&plan}, nullptr, pacer);
  const double affordable = std::max<double>(kFewestFutures, work / (player.playout.work + 1));
  return static_cast<int>(std::min<double>(most, affordable));
}

}  // namespace

std::optional<Decision> decide_now(const Situation& situation, const Guide& plan,
                                   const Promises& promises, const Budget& budget, Stop& stop) {
  const Rules rules(situation);
  const Future future = situation.median_future();
  Playout playout(rules);
  playout.begin(future);
  const Snapshot snapshot(playout);
  const Guide earlier = plan.restricted_to(snapshot.members, snapshot.situation);
  Promises own{.price = promises.price};
  for (const int i :
       std::span(snapshot.members).first(promises.price > 0 ? snapshot.members.size() : 0))
    own.placements.push_back(promises.placements[i]);
  std::optional<Decision> decision = decide(snapshot.situation, &earlier, own, budget, stop);
  if (!decision) return decision;
  for (MooringOrder& mooring : decision->action) mooring.vessel = snapshot.members[mooring.vessel];
  decision->guide.reset();  // it is for the snapshot
  return decision;
}

Outcomes follow_plan(const Situation& situation, const Guide& plan, std::optional<Time> patience,
                     int futures, const Budget& budget, Stop& stop) {
  const Rules rules(situation);
  const std::size_t count = situation.size();
  Threads threads(budget.threads, stop);
  std::vector<std::unique_ptr<Player>> players(threads.count());
  // Each task draws from a stream of its own, so that the threads change nothing.
  const auto for_each_future = [&](int total, std::uint64_t stream, auto visit) {
    threads.for_each((total + kFuturesPerTask - 1) / kFuturesPerTask, [&](int task, int thread) {
      if (!players[thread]) players[thread] = std::make_unique<Player>(rules);
      const int first = task * kFuturesPerTask, own = std::min(kFuturesPerTask, total - first);
      Random random(Random::derive(Random::derive(budget.seed, stream), task));
      std::vector<Quantiles> quantiles;
      draw_quantiles(own, situation.size(), random, quantiles);
      Future future;
      Pacer pacer(stop);
      for (int k = 0; k < own && !stop.due(); ++k) {
        situation.foresee(std::span(quantiles).subspan(k * count), future);
        visit(first + k, *players[thread], future, pacer);
      }
    });
  };

  if (budget.work) futures = affordable_futures(rules, plan, futures, *budget.work, stop);
  if (!patience) {
    std::vector<Time> choices{kNever};
    for (const double stays : kPatiences)
      choices.push_back(static_cast<Time>(stays * rules.mean_duration));
    const int trials = 1 + futures / kFuturesPerTrial;
    std::vector<std::vector<Cost>> costs(choices.size(), std::vector<Cost>(trials));
    for_each_future(trials, 1, [&](int k, Player& player, const Future& future, Pacer& pacer) {
      for (std::size_t c = 0; c < choices.size(); ++c) {
        if (player.play(future, {&plan, choices[c]}, nullptr, pacer))
          costs[c][k] = player.playout.cost(true);
      }
    });
    const auto total = [](const std::vector<Cost>& own) {
      return std::accumulate(own.begin(), own.end(), 0.0);
    };
    patience = choices[std::ranges::min_element(costs, {}, total) - costs.begin()];
  }

  Outcomes outcomes{std::vector<Record>(count * futures), std::vector<Cost>(futures),
                    std::vector<int>(futures), *patience};
  for_each_future(futures, 0, [&](int k, Player& player, const Future& future, Pacer& pacer) {
    if (!player.play(future, {&plan, *patience}, nullptr, pacer)) return;
    record_outcome(player, &plan, future, std::span(outcomes.records).subspan(k * count, count));
    outcomes.costs[k] = player.playout.cost(false), outcomes.misses[k] = player.playout.misses();
  });
  return outcomes;
}

}  // namespace bap::simulation
