#include "model/parts.hpp"

#include "support/groups.hpp"

namespace bap {

Plan Part::extract(const Plan& whole) const {
  Plan plan = gather(whole, members);
  for (Berth& berth : plan) berth.position -= offset;
  return plan;
}

void Part::insert(const Plan& plan, Plan& whole) const {
  scatter(plan, members, whole);
  for (int member : members) whole[member].position += offset;
}

Part make_part(const Problem& whole, std::vector<int> members) {
  Part part{whole.restricted_to(members), std::move(members), kNever};
  for (const Vessel& vessel : part.problem.vessels) {
    part.offset = std::min(part.offset, vessel.lowest());
  }
  for (Vessel& vessel : part.problem.vessels) {
    vessel.safe_position -= part.offset;
    for (Stretch& stretch : vessel.stretches) {
      stretch = {stretch.first - part.offset, stretch.last - part.offset};
    }
  }
  for (Box& obstacle : part.problem.obstacles) {
    obstacle.low -= part.offset;
    obstacle.high -= part.offset;
  }
  return part;
}

Part without_pins(const Problem& whole, const Plan& plan) {
  const std::vector<int> members = whole.with_pin(false);
  Part part{whole.restricted_to(members), members, 0};
  for (const int i : whole.with_pin(true)) {
    part.problem.obstacles.push_back(whole.vessels[i].box(plan[i]));
  }
  return part;
}

std::vector<Part> independent_quays(const Problem& whole) {
  struct Reach {
    Position low, high;
    int vessel;
  };
  std::vector<Reach> reaches;
  for (int i = 0; i < whole.size(); ++i) {
    const Vessel& vessel = whole.vessels[i];
    for (Stretch stretch : vessel.stretches) {
      reaches.push_back({stretch.first, stretch.last + vessel.length, i});
    }
  }
  std::sort(reaches.begin(), reaches.end(), [](Reach a, Reach b) { return a.low < b.low; });

  Groups rivals(whole.size());
  Reach furthest{0, -kNever, 0};
  for (Reach reach : reaches) {
    if (reach.low < furthest.high) rivals.join(reach.vessel, furthest.vessel);
    if (reach.high > furthest.high) furthest = reach;
  }

  std::vector<std::vector<int>> groups(whole.size());
  for (int i = 0; i < whole.size(); ++i) groups[rivals.leader(i)].push_back(i);
  std::vector<Part> parts;
  for (std::vector<int>& group : groups) {
    if (!group.empty()) parts.push_back(make_part(whole, std::move(group)));
  }
  return parts;
}

}  // namespace bap
