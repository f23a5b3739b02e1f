#include "simulation/regime.hpp"

#include "simulation/snapshot.hpp"

namespace bap::simulation {
namespace {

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
        guide_ ? std::optional(guide_->restricted_to(snapshot.members, situation)) : std::nullopt;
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
    for (MooringOrder mooring : decision.action) {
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

}  // namespace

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
  record_outcome(player, nullptr, future, outcomes.records);
  return outcomes;
}

}  // namespace bap::simulation
