#include "model/parts.hpp"

#include "model/rails.hpp"
#include "support/groups.hpp"

namespace bap {
namespace {

struct Reach {
  Position low, high;
  int vessel;
};

void join_overlapping(std::vector<Reach>& reaches, Groups& rivals) {
  std::sort(reaches.begin(), reaches.end(), [](Reach a, Reach b) { return a.low < b.low; });
  Reach furthest{0, -kNever, 0};
  for (Reach reach : reaches) {
    if (reach.low < furthest.high) rivals.join(reach.vessel, furthest.vessel);
    if (reach.high > furthest.high) furthest = reach;
  }
}

void join_by_cranes(const Problem& whole, Groups& rivals) {
  const Rails rails(whole);
  std::vector<int> user(rails.size(), -1);
  for (int i = 0; i < whole.size(); ++i) {
    for (const Mode& mode : whole.vessels[i].modes) {
      if (mode.cranes == 0) continue;
      int& first = user[rails.of(mode)];
      first < 0 ? void(first = i) : rivals.join(i, first);
    }
  }
}

Part make_part(const Problem& whole, std::vector<int> members) {
  Part part{whole.restricted_to(members), std::move(members), kNever};
  for (const Vessel& vessel : part.problem.vessels) {
    part.offset = std::min(part.offset, vessel.lowest());
  }
  if (whole.moving_cranes) part.offset = 0;  // their tables have positions too
  for (Vessel& vessel : part.problem.vessels) {
    if (vessel.safe) vessel.safe->position -= part.offset;
    for (Mode& mode : vessel.modes) {
      mode.preferred -= part.offset, mode.reach_shift += part.offset;
      for (Stretch& stretch : mode.stretches) {
        stretch = {stretch.first - part.offset, stretch.last - part.offset};
      }
    }
  }
  for (Box& obstacle : part.problem.obstacles) {
    obstacle.low -= part.offset;
    obstacle.high -= part.offset;
  }
  return part;
}

}  // namespace

Plan Part::extract(const Plan& whole) const {
  Plan plan = gather(whole, members);
  for (Placement& placement : plan) placement.position -= offset;
  return plan;
}

void Part::insert(const Plan& plan, Plan& whole) const {
  scatter(plan, members, whole);
  for (int member : members) whole[member].position += offset;
}

Part whole_as_part(const Problem& whole) {
  return make_part(whole, order_by(whole.size(), std::identity{}));
}

Part all_but(const Problem& whole, std::span<const int> fixed, const Plan& plan) {
  std::vector<int> members;
  const std::vector<int> all = order_by(whole.size(), std::identity{});
  std::set_difference(all.begin(), all.end(), fixed.begin(), fixed.end(),
                      std::back_inserter(members));
  Part part{whole.restricted_to(members), members, 0};
  for (const int i : fixed) part.problem.obstacles.push_back(whole.vessels[i].box(plan[i]));
  part.problem.couple_to_others(whole, members, plan);
  return part;
}

std::vector<Part> independent_quays(const Problem& whole) {
  if (whole.is_coupled() && whole.size() > 0) return {whole_as_part(whole)};
  Groups rivals(whole.size());
  std::vector<Reach> reaches;
  for (int i = 0; i < whole.size(); ++i) {
    for (const Mode& mode : whole.vessels[i].modes) {
      for (Stretch stretch : mode.stretches) {
        reaches.push_back({stretch.first, stretch.last + mode.length, i});
      }
    }
  }
  join_overlapping(reaches, rivals);
  join_by_cranes(whole, rivals);

  std::vector<std::vector<int>> groups(whole.size());
  for (int i = 0; i < whole.size(); ++i) groups[rivals.leader(i)].push_back(i);
  std::vector<Part> parts;
  for (std::vector<int>& group : groups) {
    if (!group.empty()) parts.push_back(make_part(whole, std::move(group)));
  }
  return parts;
}

}  // namespace bap
