#include "simulation/study.hpp"

#include <deque>

#include "simulation/snapshot.hpp"
#include "support/threads.hpp"

namespace bap::simulation {
namespace {

constexpr double kPatiences[] = {1, 0.25, 0};  // in typical stays; tried beside an endless one
constexpr int kFuturesPerTrial = 16;  // of those that count, for each that tries a patience
constexpr int kFuturesPerTask = 8, kFewestFutures = 16;

// Finds out whom each wait goes back to, as a playout goes on.
class Blame {
 public:
  Blame(const Player& player, const Guide* plan)
      : player_(player), playout_(player.playout), plan_(plan) {}

  void record(const Future& future, std::span<Record> records) {
    roots_.assign(records.size(), -1);
    const std::span<const int> departed = playout_.departed();
    // Whoever held a vessel up at its place has left before it.
    for (std::size_t k = 0; k < departed.size(); ++k) {
      const int i = departed[k];
      const Placement own = playout_.placement(i);
      const Placement planned =
          plan_ && plan_->entries[i].is_planned ? plan_->entries[i].placement : own;
      const Mode& mode = playout_.rules.vessel(i).modes[planned.mode];
      const Time arrival = future.arrivals[i], overrun = future.overruns[i];
      const Time alone = mode.first_start(std::max(arrival, playout_.rules.situation.opening));
      const Time start_alone = mode.moored ? own.start : alone, duration = mode.duration + overrun;
      const int holder = holder_of(i, departed.first(k), std::max(start_alone, planned.start));
      const int cause =
          holder < 0 || roots_[holder] < 0 || roots_[holder] == i ? holder : roots_[holder];
      const Time own_delay = std::max(0, start_alone - planned.start) + std::max(0, overrun);
      const Time delay = playout_.end(i) - mode.box(planned).end;
      roots_[i] = 2 * own_delay < delay ? cause : -1;
      records[i] = {
          arrival,
          overrun,
          own.start,
          playout_.end(i),
          own.position,
          playout_.rules.vessel(i).modes[own.mode].cranes,
          own.crane,
          start_alone,
          mode.exits ? mode.exits->first_end(start_alone, duration) : start_alone + duration,
          cause};
    }
  }

 private:
  Box box_of(int i) const { return playout_.rules.vessel(i).box(playout_.placement(i)); }

  // The last to leave its place while it waited; or the one whose turn came first; or the last that
  // left anywhere, and so had its cranes or the channel; or the one that it had to stay on for.
  int holder_of(int vessel, std::span<const int> departed, Time due) const {
    const Box box = box_of(vessel);
    int elsewhere = -1;
    for (auto other = departed.rbegin(); box.begin > due && other != departed.rend(); ++other) {
      const Time end = playout_.end(*other);
      if (end <= due) break;
      if (end > box.begin) continue;
      if (box.clashes_in_place(box_of(*other))) return *other;
      if (elsewhere < 0) elsewhere = *other;
    }
    for (const int event : {start_event(vessel), end_event(vessel)}) {
      for (const auto& [from, to, lag] : playout_.rules.links_into[event]) {
        const Time time = is_end(event) ? playout_.end(vessel) : box.begin;
        if (from != Link::kTimeZero && playout_.end(from) + lag >= time) return from;
      }
    }
    return player_.awaited(vessel) >= 0 && box.begin > due ? player_.awaited(vessel) : elsewhere;
  }

  const Player& player_;
  const Playout& playout_;
  const Guide* const plan_;
  std::vector<int> roots_;  // by vessel: another one, if most of its delay goes back to that
};

// Runs a port by snapshots, so that no plan or decision can depend on the future.
class Manager {
 public:
  Manager(Player& player, Regime regime, const Budget& budget, Stop& stop)
      : player_(player),
        playout_(player.playout),
        regime_(regime),
        budget_(budget),
        stop_(stop),
        random_(budget.seed) {}

  void prepare() {
    if (regime_ != Regime::kHold) return;
    const Situation& situation = playout_.rules.situation;
    Budget whole = budget_;
    whole.work = *budget_.work * situation.size();
    if (const auto plan = plan_for(situation, trusted(situation), nullptr, whole, spent_, stop_))
      guide_ = std::make_unique<Guide>(*plan);
    player_.follow({guide_.get()});
  }

  void act() {
    if (regime_ == Regime::kFirstCome) {
      while (player_.dispatcher.moor_first(playout_.waiting())) {
      }
    } else if (regime_ == Regime::kDispatch || regime_ == Regime::kHold) {
      player_.act();
    } else if (playout_.is_stalled()) {  // each new plan puts the vessels off again
      player_.follow({});
      player_.act();
    } else if (!player_.dispatcher.list_options(playout_.waiting()).empty() ||
               (guide_ && is_due())) {
      think();
    }
  }

 private:
  // An overdue vessel is expected after half of the delays that are still possible.
  static Future trusted(const Situation& situation) {
    Future future = situation.median_future();
    for (int i = 0; i < situation.size(); ++i) {
      if (const Time stated = situation.estimates[i].arrival; stated > situation.opening)
        future.arrivals[i] = stated;
      if (situation.problem.vessels[i].is_moored())
        future.overruns[i] = std::max(0, future.overruns[i]);
    }
    return future;
  }

  // A plan may have a place for a vessel that the rule keeps out, for the sake of a link.
  bool is_due() const {
    return std::ranges::any_of(playout_.waiting(), [&](int i) {
      return guide_->entries[i].is_planned && guide_->entries[i].placement.start == playout_.now();
    });
  }

  void think() {
    const Snapshot snapshot(playout_);
    const Situation& situation = snapshot.situation;
    const std::optional<Guide> earlier =
        guide_ ? std::optional(guide_->restricted_to(snapshot.members)) : std::nullopt;
    Budget own = budget_;
    own.seed = random_.next();
    Decision decision;
    if (regime_ == Regime::kReplan) {
      decision.guide = plan_for(situation, trusted(situation), earlier ? &*earlier : nullptr, own,
                                spent_, stop_);
    } else if (auto made = decide(situation, earlier ? &*earlier : nullptr, {}, own, stop_)) {
      decision = std::move(*made);
    }
    guide_.reset();
    if (decision.guide)
      guide_ = std::make_unique<Guide>(*decision.guide, snapshot.members,
                                       playout_.rules.situation.size());
    player_.follow({guide_.get(), decision.patience});
    if (guide_ || decision.actions == 0) {
      player_.act();
      // As a planner would, it looks again when a vessel that waits is due.
      for (const int i : playout_.waiting()) {
        const Time due = guide_ ? guide_->entries[i].placement.start : 0;
        if (due > playout_.now()) playout_.wake_at(due);
      }
      return;
    }
    for (Mooring mooring : decision.action) {
      mooring.vessel = snapshot.members[mooring.vessel];
      if (playout_.may_moor(mooring)) playout_.moor(mooring);
    }
    player_.pass();
  }

  Player& player_;
  Playout& playout_;
  const Regime regime_;
  const Budget& budget_;
  Stop& stop_;
  Random random_;
  std::unique_ptr<Guide> guide_;
  Work spent_ = 0;
};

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
  const Guide earlier = plan.restricted_to(snapshot.members);
  Promises own{.price = promises.price};
  for (const int i :
       std::span(snapshot.members).first(promises.price > 0 ? snapshot.members.size() : 0))
    own.placements.push_back(promises.placements[i]);
  std::optional<Decision> decision = decide(snapshot.situation, &earlier, own, budget, stop);
  if (!decision) return decision;
  for (Mooring& mooring : decision->action) mooring.vessel = snapshot.members[mooring.vessel];
  if (decision->guide)
    decision->guide = Guide(*decision->guide, snapshot.members, situation.size());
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
    Blame(player, &plan).record(future, std::span(outcomes.records).subspan(k * count, count));
    outcomes.costs[k] = player.playout.cost(false), outcomes.misses[k] = player.playout.misses();
  });
  return outcomes;
}

Outcomes run_port(const Situation& situation, std::span<const Quantiles> truth, Regime regime,
                  const Budget& budget, Stop& stop) {
  const Rules rules(situation);
  Future future;
  situation.foresee(truth, future);
  Player player(rules);
  player.begin(future, {});
  Manager manager(player, regime, budget, stop);
  manager.prepare();
  while (player.playout.advance()) {
    if (stop.due()) return {};
    manager.act();
  }
  Outcomes outcomes{std::vector<Record>(situation.size()),
                    {player.playout.cost(false)},
                    {player.playout.misses()}};
  Blame(player, nullptr).record(future, outcomes.records);
  return outcomes;
}

}  // namespace bap::simulation
