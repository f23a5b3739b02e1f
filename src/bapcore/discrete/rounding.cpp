#include "discrete/rounding.hpp"

#include <tuple>

namespace bap::discrete {

std::vector<int> likeliest_arcs(const Network& network, std::span<const float> shares,
                                int vessels) {
  std::vector<int> likeliest(vessels, -1);
  for (int a = 0; a < std::ssize(network.arcs()); ++a) {
    int& best = likeliest[network.arcs()[a].vessel];
    if (best < 0 || shares[a] > shares[best]) best = a;
  }
  return likeliest;
}

Plan plan_from(const Slots& slots, const Network& network, const std::vector<int>& chosen) {
  const auto start_of = [&](int i) {
    return chosen[i] < 0 ? kNever : network.arcs()[chosen[i]].start;
  };
  std::vector<Time> free(slots.size());
  Plan plan(chosen.size());
  for (const int i : order_by(chosen.size(), start_of)) {
    const bool anywhere = chosen[i] < 0 || network.is_way_out(network.arcs()[chosen[i]]);
    std::tuple<Cost, Time, int> best{kInfiniteCost, 0, -1};
    for (const int slot :
         anywhere ? slots.slots_for(i) : slots.groups()[network.arcs()[chosen[i]].group]) {
      const Mode& mode = *slots.mode(i, slot);
      const std::tuple here(mode.cost(slots.first_start(mode, slot, free[slot])), free[slot], slot);
      if (std::get<2>(best) < 0 || here < best) best = here;
    }
    const int slot = std::get<2>(best);
    plan[i] = slots.berth(i, slot, slots.first_start(*slots.mode(i, slot), slot, free[slot]));
    free[slot] = slots.problem().vessels[i].box(plan[i]).end;
  }
  return plan;
}

}  // namespace bap::discrete
