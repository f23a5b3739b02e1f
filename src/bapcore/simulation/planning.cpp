#include "simulation/planning.hpp"

#include <deque>

#include "construct/draft.hpp"
#include "improve/relaxed.hpp"
#include "methods/methods.hpp"
#include "replan/repair.hpp"
#include "search/search.hpp"

namespace bap::simulation {
namespace {

// One future of a situation, as the searches expect a problem to be.
class Certain {
 public:
  Certain(const Situation& situation, const Future& future) : problem(situation.problem) {
    if (problem.moving_cranes)
      problem.moving_cranes = cranes_ = std::make_shared<MovingCranes>(*problem.moving_cranes);
    for (int i = 0; i < problem.size(); ++i) {
      Vessel& vessel = problem.vessels[i];
      if (vessel.is_moored()) fix_stay(vessel.modes[0], future.overruns[i]);
      vessel.postpone(vessel.is_moored() ? 0 : std::max(future.arrivals[i], situation.opening));
      lift_lost_limits(vessel);
    }
    problem.makespan_floor = std::max(problem.makespan_floor, problem.earliest_end());
    problem.settle_costs();
  }

  Problem problem;

 private:
  // All but its departure is then an obstacle or a booking.
  void fix_stay(Mode& mode, Time overrun) {
    mode.duration = std::max(1, mode.duration + overrun);
    mode.late_after = std::max(mode.release, mode.late_after - overrun);
    if (CraneWork* const work = cranes_ ? &cranes_->works[mode.work] : nullptr;
        work && work->needs_cranes()) {
      work->left += overrun * work->top_pace();
      mode.duration = std::max(mode.duration, work->since - mode.release + 1);
    }
    const Box box = mode.box({mode.release, mode.lowest(), 0, mode.lowest_crane});
    problem.obstacles.push_back(box);
    mode.cranes = mode.lowest_crane = mode.highest_crane = 0;
    std::vector<Use>& departure = departures_.emplace_back();
    for (const Use& use : mode.uses) {
      if (use.anchor == Anchor::kEnd) departure.push_back(use);
      if (use.anchor == Anchor::kStay) problem.bookings.push_back(use.booking(box.begin, box.end));
    }
    mode.uses = departure;
  }

  // One that can no longer be in time is planned like any other.
  static void lift_lost_limits(Vessel& vessel) {
    const auto is_lost = [](const Mode& mode) {
      return mode.release > mode.latest || mode.end(mode.release) > mode.latest_end;
    };
    if (!std::ranges::all_of(vessel.modes, is_lost)) return;
    for (Mode& mode : vessel.modes) {
      mode.latest = mode.moored ? mode.release : kNever;
      mode.latest_end = kNever;
    }
  }

  std::shared_ptr<MovingCranes> cranes_;
  std::deque<std::vector<Use>> departures_;  // that modes point to
};

// Otherwise the much faster methods for a plain quay apply.
bool needs_coupling(const Problem& problem) {
  const auto has_coupled_costs = [](const Vessel& vessel) {
    return vessel.modes[0].hold_surcharge > 0 || vessel.modes[0].second_rate > 0;
  };
  return !problem.coupling->uses.empty() || !problem.links.empty() ||
         std::ranges::any_of(problem.vessels, has_coupled_costs);
}

Draft draft_of(const Guide* guide, int count) {
  Draft draft{std::vector<std::optional<Placement>>(count), {}};
  for (int i = 0; guide && i < count; ++i) {
    const Guide::Entry& entry = guide->entries[i];
    if (entry.is_planned) draft.placements[i] = entry.placement;
    for (const Spell& spell : entry.spells) draft.spells.emplace_back(spell).vessel = i;
  }
  return draft;
}

// Replaces the draft's placements of these members, who are the problem's vessels.
void search_from(const Problem& problem, std::span<const int> members, Draft& draft,
                 SearchOptions options, Progress& progress, Stop& stop) {
  std::vector<std::optional<Placement>> wishes;
  for (const int i : members) {
    wishes.push_back(draft.placements[i]);
    if (problem.vessels[wishes.size() - 1].is_moored()) wishes.back() = Placement{0, -1};
  }
  if (std::ranges::any_of(wishes, [](const auto& wish) { return wish.has_value(); }))
    options.start = repair(problem, wishes, stop);
  const Plan plan = search(problem, options, progress, stop).plan;
  for (int k = 0; const int i : members) draft.placements[i] = plan[k++];
}

}  // namespace

std::optional<Guide> plan_for(const Situation& situation, const Future& future,
                              const Guide* earlier, const Budget& budget, Work& spent,
                              Stop& outer) {
  const Certain certain(situation, future);
  const Problem& problem = certain.problem;
  const SearchOptions options{.methods = {all_methods().begin(), all_methods().end()},
                              .seed = budget.seed,
                              .threads = budget.threads,
                              .work = budget.work};
  Draft draft = draft_of(earlier, problem.size());
  Progress progress;
  Stop stop(&outer, outer.remaining());  // a search that has its proof stops its own
  if (problem.moving_cranes) {
    SearchOptions own = options;
    own.start = plan_like(problem, draft, stop);
    Plan plan = search(problem, own, progress, stop).plan;
    draft.spells = settle_spells(problem, plan, stop);
    draft.placements = {plan.begin(), plan.end()};
  } else if (needs_coupling(problem)) {
    std::vector<int> all(problem.size());
    std::iota(all.begin(), all.end(), 0);
    search_from(problem, all, draft, options, progress, stop);
  } else {
    const Relaxed plain(problem);
    search_from(plain.problem, plain.members, draft, options, progress, stop);
  }
  spent += kWorkPerIteration * static_cast<double>(std::max<std::int64_t>(1, progress.iterations));

  std::vector<int> cranes(problem.size());
  for (int i = 0; i < problem.size(); ++i) {
    std::optional<Placement>& placement = draft.placements[i];
    if (!placement) continue;
    const Mode &mode = problem.vessels[i].modes[placement->mode],
               &stated = situation.problem.vessels[i].modes[placement->mode];
    cranes[i] = mode.cranes, placement->profile = 0;
    // A hold counts from the end by the estimate.
    if (placement->hold > 0)
      placement->hold = mode.box(*placement).end - stated.end(placement->start);
  }
  return Guide(situation, draft, cranes);
}

}  // namespace bap::simulation
