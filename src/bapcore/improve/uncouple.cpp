#include "improve/uncouple.hpp"

#include "construct/stack.hpp"
#include "construct/traffic.hpp"

namespace bap {

Uncoupled::Uncoupled(const Problem& original) {
  Problem whole = original;
  std::vector<std::vector<Link>> into_start(whole.size());
  for (const Link& link : whole.links) {
    if (!is_end(link.to)) into_start[vessel_of(link.to)].push_back(link);
  }
  for (const int i : with_predecessors_first(whole, order_by_release(whole))) {
    Time first = 0;
    for (const auto [from, to, lag] : into_start[i])
      first =
          std::max(first, lag + (from == Link::kTimeZero ? 0 : whole.vessels[from].earliest_end()));
    if (first > whole.vessels[i].release) constant += whole.vessels[i].postpone(first);
  }
  constant += whole.makespan_cost(whole.earliest_end());
  whole.makespan_floor = std::max(whole.makespan_floor, whole.earliest_end());

  whole.coupling = nullptr;
  whole.bookings.clear();
  whole.links.clear();
  for (int i = 0; i < whole.size(); ++i) {
    if (!whole.vessels[i].is_moored()) members.push_back(i);
    whole.vessels[i].safe.reset();
    for (Mode& mode : whole.vessels[i].modes) mode.coupled = false, mode.hold_surcharge = 0;
  }
  problem = whole.restricted_to(members);
  problem.settle_costs();
}

Plan Uncoupled::coupled_plan(const Problem& original, const Plan& plan, Stop& stop) const {
  Plan wishes(original.size(), {-1, -1});
  scatter(plan, members, wishes);
  const auto turn = [&](int i) { return original.vessels[i].is_pinned() ? -1 : wishes[i].start; };
  return stack(original, order_by(wishes.size(), turn), stop, &wishes);
}

}  // namespace bap
