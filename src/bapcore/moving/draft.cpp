#include "moving/draft.hpp"

#include "moving/insertion.hpp"

namespace bap::moving {
namespace {

constexpr int kSmoothingPasses = 2;

// The visit with the draft's own cranes, if they are free.
bool follow_spells(Terminal& terminal, int vessel, Visit& visit, std::span<const Spell> spells,
                   Time end) {
  const MovingCranes& cranes = terminal.cranes;
  const Mode& mode = terminal.mode(vessel, visit);
  const Time begin = terminal.begin_of_work(mode, visit.placement.start);
  visit.counts.clear();
  for (Time time = begin; const Spell& spell : spells) {
    for (; time < spell.end; time = cranes.end_of(cranes.period_of(time)))
      visit.counts.push_back(spell.cranes);
  }
  if (!terminal.follow(vessel, visit, end)) return false;
  const CraneBook::Site site(terminal.work(mode), visit.placement.position);
  for (Time time = begin; const int count : visit.counts) {
    const Time until = std::min(visit.ready, cranes.end_of(cranes.period_of(time)));
    if (terminal.book.room(site, std::exchange(time, until), until) < count) return false;
  }
  return true;
}

bool put_as_drafted(Terminal& terminal, int vessel, Placement placement,
                    std::span<const Spell> spells) {
  std::optional<Visit> best;
  const std::vector<Mode>& modes = terminal.problem.vessels[vessel].modes;
  for (placement.mode = 0; placement.mode < std::ssize(modes); ++placement.mode) {
    const Mode& mode = modes[placement.mode];
    const Spot& spot = terminal.work(mode).spot_at(placement.position);
    if (!mode.allows(placement.position) || placement.position < spot.first ||
        placement.position > spot.last ||
        terminal.first_start(vessel, mode, placement.start) != placement.start)
      continue;
    Visit visit{.placement = placement};
    const auto fits = [&] { return terminal.can_hold(mode, mode.box(visit.placement)); };
    if ((follow_spells(terminal, vessel, visit, spells, mode.box(placement).end) && fits()) ||
        (terminal.hurry(vessel, visit) && fits())) {
      if (!best || visit.cost < best->cost) best = visit;
    }
  }
  if (best) terminal.put(vessel, *best), terminal.keep();
  return best.has_value();
}

}  // namespace

std::optional<Visits> visits_like(const Problem& problem, const Obstacles& obstacles,
                                  const Draft& draft, Stop& stop) {
  Terminal terminal(problem, obstacles, 0, kNever);
  // Vessels that have moored come first, since they can give way to nobody.
  const auto turn = [&](int i) {
    const Vessel& vessel = problem.vessels[i];
    const Time start = draft.placements[i] ? draft.placements[i]->start : vessel.release;
    return vessel.is_moored() ? -1 : start;
  };
  std::vector<std::vector<int>> predecessors(problem.size());
  for (const Link& link : problem.links) {
    if (link.from != Link::kTimeZero) predecessors[vessel_of(link.to)].push_back(link.from);
  }
  Random random(0);
  Inserter inserter(terminal, random, stop);
  const auto insert = [&](int i) {
    const bool is_in = inserter.insert(i, kInfiniteCost, {.may_push = false});
    return terminal.keep(), is_in;
  };
  std::vector<int> left;
  for (const int i : with_predecessors_first(problem, order_by(problem.size(), turn))) {
    const auto is_placed = [&](int other) { return terminal.is_placed(other); };
    const bool is_free = std::ranges::all_of(predecessors[i], is_placed);
    const std::span<const Spell> spells(
        std::ranges::lower_bound(draft.spells, i, {}, &Spell::vessel),
        std::ranges::upper_bound(draft.spells, i, {}, &Spell::vessel));
    if (is_free && draft.placements[i] && put_as_drafted(terminal, i, *draft.placements[i], spells))
      continue;
    if (!(is_free && problem.vessels[i].is_moored() && insert(i))) left.push_back(i);
  }
  if (!std::ranges::all_of(left, insert)) return std::nullopt;
  Visits visits;
  for (int i = 0; i < problem.size(); ++i) visits.push_back(terminal.visit(i));
  return visits;
}

std::vector<Spell> settle_spells(const Problem& problem, const Obstacles& obstacles,
                                 Visits& visits) {
  Terminal terminal(problem, obstacles, 0, kNever);
  for (int i = 0; i < problem.size(); ++i) terminal.put(i, visits[i]), terminal.keep();
  Shaper shaper(terminal);
  const Time last_end = std::ranges::max(visits, {}, &Visit::end).end;
  for (int pass = 0; pass < kSmoothingPasses; ++pass) {
    for (int i = 0; i < problem.size(); ++i) {
      if (std::ranges::adjacent_find(visits[i].counts, std::not_equal_to{}) ==
          visits[i].counts.end())
        continue;
      terminal.lift(i);
      Visit smoother = visits[i];
      shaper.smooth(i, smoother);
      if (problem.makespan_rate == 0 || smoother.end <= last_end) visits[i] = smoother;
      terminal.put(i, visits[i]), terminal.keep();
    }
  }

  // Cranes stay near their vessels if that takes no more changes than keeping them low.
  const auto site_of = [&](int i) {
    return CraneBook::Site(terminal.work(terminal.mode(i)), visits[i].placement.position);
  };
  const auto numbered = [&](CraneBook book, bool is_near) {
    std::vector<Spell> spells;
    for (const int i : order_by(visits.size(), [&](int k) { return site_of(k).twice_middle; })) {
      const Mode& mode = terminal.mode(i);
      const CraneWork& work = terminal.work(mode);
      if (visits[i].counts.empty()) continue;
      const double share = (site_of(i).twice_middle / 2.0 - work.quay.first) /
                           (work.quay.last - work.quay.first),
                   home = std::lerp(work.rail.first, work.rail.last + 1, share * is_near);
      book.number(i, terminal.begin_of_work(mode, visits[i].placement.start), visits[i].ready, home,
                  spells);
    }
    std::ranges::sort(spells, {},
                      [](const Spell& own) { return std::pair(own.vessel, own.begin); });
    return spells;
  };
  std::vector<Spell> near = numbered(terminal.book, true), low = numbered(terminal.book, false);
  return low.size() < near.size() ? low : near;
}

}  // namespace bap::moving
