#include "improve/merge.hpp"

#include "model/validity.hpp"
#include "support/groups.hpp"

namespace bap {

constexpr int kMostGroupsTried = 6;

std::optional<Plan> merged(const Problem& problem, const Plan& plan, std::span<const int> members,
                           const Plan& placements, Time others_end) {
  std::vector<int> slot_of(problem.size(), -1), changed;
  for (int k = 0; k < std::ssize(members); ++k) {
    if (placements[k] != plan[members[k]]) changed.push_back(slot_of[members[k]] = k);
  }
  if (changed.empty()) return std::nullopt;

  // Vessels that take each other's old places must move together. The extra group is for those
  // that run into a vessel which stays.
  const int blocked = static_cast<int>(members.size());
  Groups groups(blocked + 1);
  const auto box = [&](int k) { return problem.vessels[members[k]].box(placements[k]); };
  std::ranges::sort(changed, {}, [&](int k) { return placements[k].start; });
  std::vector<Time> last_end;  // of the changed vessels up to each
  for (Time end = 0; const int k : changed) last_end.push_back(end = std::max(end, box(k).end));
  for (int other = 0; other < problem.size(); ++other) {
    if (plan[other].start >= last_end.back()) continue;
    const Box old = problem.vessels[other].box(plan[other]);
    for (auto k =
             changed.begin() + (std::ranges::upper_bound(last_end, old.begin) - last_end.begin());
         k != changed.end() && placements[*k].start < old.end; ++k) {
      if (box(*k).clashes(old)) groups.join(*k, slot_of[other] < 0 ? blocked : slot_of[other]);
    }
  }
  const Period during{placements[changed[0]].start, last_end.back()};
  std::ranges::sort(changed);
  std::erase_if(changed, [&](int k) { return groups.leader(k) == groups.leader(blocked); });
  std::vector<Cost> gain(blocked);
  for (const int k : changed) {
    const Vessel& vessel = problem.vessels[members[k]];
    gain[groups.leader(k)] += vessel.cost(plan[members[k]]) - vessel.cost(placements[k]);
  }

  Plan all = plan, gaining = plan;
  for (const int k : changed) {
    all[members[k]] = placements[k];
    if (gain[groups.leader(k)] > 0) gaining[members[k]] = placements[k];
  }
  const Plan* best = &plan;
  for (const Plan* offer : {&gaining, &all}) {
    // An earlier end at no cost is progress too: another quay may be about to match it.
    const Cost cost = problem.cost(*offer, others_end), current = problem.cost(*best, others_end);
    const bool gains =
        cost < problem.scale.improvement_limit(current) ||
        (problem.makespan_rate > 0 && cost <= current && problem.end(*offer) < problem.end(*best));
    // The groups know only the quay.
    if (gains && (!problem.is_coupled() || fits(problem, *offer, during))) best = offer;
  }
  // Groups that gain may each keep the coupling, though not all together.
  if (best == &plan && problem.is_coupled()) {
    gaining = plan;
    std::vector<int> leaders = order_by(gain.size(), [&](int k) { return -gain[k]; });
    leaders.resize(std::min<std::size_t>(leaders.size(), kMostGroupsTried));
    for (const int leader : leaders) {
      if (gain[leader] <= 0) break;
      all = gaining;
      for (const int k : changed) {
        if (groups.leader(k) == leader) all[members[k]] = placements[k];
      }
      if (problem.cost(all, others_end) <
              problem.scale.improvement_limit(problem.cost(gaining, others_end)) &&
          fits(problem, all, during))
        gaining = all, best = &gaining;
    }
  }
  return best == &plan ? std::nullopt : std::optional(*best);
}

}  // namespace bap
