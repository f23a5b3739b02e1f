#include "simulation/guide.hpp"

namespace bap::simulation {
namespace {

// Unlike Vessel::placement_like it takes any start, since a user's plan may lie off the grid.
std::optional<Placement> with_mode(const Vessel& vessel, Placement placement, int cranes) {
  std::optional<Placement> best;
  for (placement.mode = 0; placement.mode < std::ssize(vessel.modes); ++placement.mode) {
    const Mode& mode = vessel.modes[placement.mode];
    const bool has_cranes = mode.cranes == cranes && mode.allows_cranes(placement);
    if ((mode.moored || (has_cranes && mode.allows(placement.position))) &&
        (!best || vessel.cost(placement) < vessel.cost(*best)))
      best = placement;
  }
  return best;
}

}  // namespace

int Guide::Entry::cranes_at(Time time) const {
  for (const Spell& spell : spells) {
    if (spell.begin <= time && time < spell.end) return spell.cranes;
  }
  return 0;
}

Guide::Guide(const Situation& situation, const Draft& draft, std::span<const int> cranes)
    : entries(situation.size()) {
  for (const Spell& spell : draft.spells) entries[spell.vessel].spells.push_back(spell);
  for (int i = 0; i < situation.size(); ++i) {
    const Vessel& vessel = situation.problem.vessels[i];
    if (!draft.placements[i]) continue;
    Placement drafted = *draft.placements[i];
    if (cranes[i] == 0) drafted.crane = 0;
    const std::optional<Placement> placement = with_mode(vessel, drafted, cranes[i]);
    if (!placement) continue;
    Entry& entry = entries[i];
    entry.is_planned = true, entry.placement = *placement;
    const Mode& mode = vessel.modes[placement->mode];
    Time first_end = mode.end(placement->start);
    if (!entry.spells.empty()) first_end = entry.spells.back().end + situation.buffer;
    if (const Time end = mode.box(*placement).end; end > first_end) entry.held_until = end;
  }
  for (const int i : order_by(entries.size(), [&](int k) { return entries[k].placement.start; })) {
    if (entries[i].is_planned) order.push_back(i);
  }
}

Guide::Guide(const Guide& part, std::span<const int> members, int count) : entries(count) {
  for (const int k : part.order) entries[order.emplace_back(members[k])] = part.entries[k];
}

Guide Guide::restricted_to(std::span<const int> members, const Situation& later) const {
  Guide part;
  for (int k = 0; const int i : members) {
    Entry& entry = part.entries.emplace_back(entries[i]);
    if (later.problem.vessels[k++].is_moored()) entry.placement.mode = 0;  // its only one now
  }
  for (const int i : order) {
    const auto member = std::ranges::lower_bound(members, i);
    if (member != members.end() && *member == i) part.order.push_back(member - members.begin());
  }
  return part;
}

}  // namespace bap::simulation
