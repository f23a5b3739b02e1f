#include "construct/draft.hpp"

#include "construct/stack.hpp"
#include "state/insertion.hpp"

namespace bap {
namespace {

constexpr int kSmoothingPasses = 2;
constexpr double kOvertime = 0.1;  // in seconds, for which a draft is followed even so

// With the draft's own moving cranes, if they are free.
bool put_with_spells(PartialPlan& plan, int vessel, Placement placement,
                     std::span<const Spell> spells) {
  Visit visit{placement};
  const MovingCranes& cranes = *plan.problem.moving_cranes;
  const Mode& mode = plan.mode(vessel, visit);
  const Spot& spot = plan.work(mode).spot_at(placement.position);
  const Time begin = begin_of_work(plan.work(mode), placement.start);
  for (Time time = begin; const Spell& spell : spells) {
    for (; time < spell.end; time = cranes.end_of(cranes.period_of(time)))
      visit.counts.push_back(spell.cranes);
  }
  return spot.first <= placement.position && placement.position <= spot.last &&
         plan.first_stay(vessel, mode, placement.start).start == placement.start &&
         plan.follow(vessel, visit, mode.box(placement).end) && plan.has_place(vessel, visit) &&
         plan.book->has_room({plan.work(mode), placement.position}, begin, visit.ready,
                             visit.counts) &&
         plan.put(vessel, visit);
}

// In the cheapest mode that fits, with the draft's number of cranes if it can.
bool put_as_drafted(PartialPlan& plan, Inserter& inserter, int i, Placement drafted,
                    std::span<const Spell> spells) {
  const Vessel& vessel = plan.problem.vessels[i];
  std::vector<Placement> ways;
  for (Placement own = drafted; const Mode& mode : vessel.modes) {
    own.mode = static_cast<int>(&mode - vessel.modes.data());
    if (mode.allows(own.position) && mode.first_start(own.start) == own.start &&
        own.start <= mode.latest)
      ways.push_back(own);
  }
  std::ranges::stable_sort(ways, {}, [&](Placement own) {
    const Mode& mode = vessel.modes[own.mode];
    return std::tuple(mode.cranes != vessel.modes[drafted.mode].cranes, vessel.cost(own),
                      !mode.allows_cranes(own));
  });
  return std::ranges::any_of(ways, [&](Placement own) {
    if (plan.book && put_with_spells(plan, i, own, spells)) return true;
    if (!plan.book && inserter.put_at(i, own)) return true;
    own.hold = 0;
    return inserter.put_at(i, own);
  });
}

}  // namespace

Plan plan_like(const Problem& problem, const Draft& draft, Stop& stop) {
  // Vessels that have moored come first, since they can give way to nobody.
  const auto turn = [&](int i) {
    const Vessel& vessel = problem.vessels[i];
    const Time start = draft.placements[i] ? draft.placements[i]->start : vessel.release;
    return vessel.is_moored() ? -kNever : start - (vessel.is_pinned() ? kNever : 0);
  };
  std::vector<std::vector<int>> predecessors(problem.size());
  for (const Link& link : problem.links) {
    if (link.from != Link::kTimeZero) predecessors[vessel_of(link.to)].push_back(link.from);
  }
  ListStacker stacker(problem, stop);
  PartialPlan& plan = stacker.partial_plan();
  std::vector<int> left;
  for (const int i : with_predecessors_first(problem, order_by(problem.size(), turn))) {
    const auto is_placed = [&](int other) { return plan.is_placed(other); };
    const bool is_free = std::ranges::all_of(predecessors[i], is_placed);
    const std::span<const Spell> spells(
        std::ranges::lower_bound(draft.spells, i, {}, &Spell::vessel),
        std::ranges::upper_bound(draft.spells, i, {}, &Spell::vessel));
    if (!(is_free && draft.placements[i] && stop.remaining() > -kOvertime &&
          put_as_drafted(plan, stacker.inserter(), i, *draft.placements[i], spells)))
      is_free&& problem.vessels[i].is_pinned() ? stacker.insert(i) : left.push_back(i);
    plan.keep();
  }
  for (const int i : left) stacker.insert(i);
  return stacker.plan();
}

std::vector<Spell> settle_spells(const Problem& problem, Plan& whole, Stop& stop) {
  if (whole.empty()) return {};
  PartialPlan plan(problem);
  for (const int i : order_by_start(whole)) plan.put(i, plan.visit_at(i, whole[i])), plan.keep();
  const Visits& visits = plan.visits();
  Shaper shaper(plan);
  const Time last_end = plan.end();
  for (int pass = 0; pass < kSmoothingPasses; ++pass) {
    for (int i = 0; i < problem.size() && !stop.due(); ++i) {
      if (std::ranges::adjacent_find(visits[i].counts, std::not_equal_to{}) ==
          visits[i].counts.end())
        continue;
      plan.lift(i);
      Visit smoother = visits[i];
      shaper.smooth(i, smoother);
      plan.put(i, problem.makespan_rate == 0 || smoother.end <= last_end ? smoother : visits[i]);
      plan.keep();
    }
  }
  whole = plan.plan_of(visits);

  // Cranes stay near their vessels if that takes no more changes than keeping them low.
  const auto site_of = [&](int i) {
    return CraneBook::Site(plan.work(plan.mode(i)), visits[i].placement.position);
  };
  const auto numbered = [&](CraneBook book, bool is_near) {
    std::vector<Spell> spells;
    for (const int i : order_by(visits.size(), [&](int k) { return site_of(k).twice_middle; })) {
      const Mode& mode = plan.mode(i);
      const CraneWork& work = plan.work(mode);
      if (visits[i].counts.empty()) continue;
      const double share = (site_of(i).twice_middle / 2.0 - work.quay.first) /
                           (work.quay.last - work.quay.first),
                   home = std::lerp(work.rail.first, work.rail.last + 1, share * is_near);
      book.number(i, begin_of_work(work, visits[i].placement.start), visits[i].ready, home, spells);
    }
    std::ranges::sort(spells, {},
                      [](const Spell& own) { return std::pair(own.vessel, own.begin); });
    return spells;
  };
  std::vector<Spell> near = numbered(*plan.book, true), low = numbered(*plan.book, false);
  return low.size() < near.size() ? low : near;
}

}  // namespace bap
