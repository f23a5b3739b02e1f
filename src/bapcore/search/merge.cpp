#include "search/merge.hpp"

#include "support/groups.hpp"

namespace bap {

bool merge(const Problem& problem, std::span<const int> members, const Plan& berths, Plan& plan) {
  std::vector<int> slot_of(problem.size(), -1), changed;
  Box span{kNever, 0, 0, kNever};
  for (int k = 0; k < std::ssize(members); ++k) {
    if (berths[k] == plan[members[k]]) continue;
    changed.push_back(slot_of[members[k]] = k);
    span.begin = std::min(span.begin, berths[k].start);
    span.end = std::max(span.end, problem.vessels[members[k]].box(berths[k]).end);
  }
  if (changed.empty()) return false;

  // Vessels that take each other's old places must move together. The extra group is for those
  // that run into a vessel which stays.
  const int blocked = static_cast<int>(members.size());
  Groups groups(blocked + 1);
  for (int other = 0; other < problem.size(); ++other) {
    const Box old = problem.vessels[other].box(plan[other]);
    if (!old.overlaps(span)) continue;
    for (const int k : changed) {
      if (problem.vessels[members[k]].box(berths[k]).clashes(old)) {
        groups.join(k, slot_of[other] < 0 ? blocked : slot_of[other]);
      }
    }
  }
  std::erase_if(changed, [&](int k) { return groups.leader(k) == groups.leader(blocked); });
  std::vector<Cost> gain(blocked);
  for (const int k : changed) {
    const Vessel& vessel = problem.vessels[members[k]];
    gain[groups.leader(k)] += vessel.cost(plan[members[k]]) - vessel.cost(berths[k]);
  }

  Plan all = plan, gaining = plan;
  for (const int k : changed) {
    all[members[k]] = berths[k];
    if (gain[groups.leader(k)] > 0) gaining[members[k]] = berths[k];
  }
  bool improved = false;
  for (Plan* offer : {&gaining, &all}) {
    // An earlier end at no cost is progress too: another quay may be about to match it.
    const Cost cost = problem.cost(*offer), current = problem.cost(plan);
    if (cost < problem.scale.improvement_limit(current) ||
        (problem.makespan_rate > 0 && cost <= current && problem.end(*offer) < problem.end(plan))) {
      plan.swap(*offer);
      improved = true;
    }
  }
  return improved;
}

}  // namespace bap
