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

Plan plan_from(const Berths& berths, const Network& network, const std::vector<int>& chosen) {
  const auto start_of = [&](int i) {
    return chosen[i] < 0 ? kNever : network.arcs()[chosen[i]].start;
  };
  std::vector<Time> free(berths.size());
  Plan plan(chosen.size());
  for (const int i : order_by(chosen.size(), start_of)) {
    const Arc* const arc = chosen[i] < 0 ? nullptr : &network.arcs()[chosen[i]];
    const bool anywhere = !arc || network.is_way_out(*arc);
    // A cheaper mode than the arc's could end later, and so delay the next.
    const auto serve = [&](int berth) {
      return anywhere
                 ? berths.serve(i, berth, free[berth])
                 : berths.serve(berths.problem().vessels[i].modes[arc->mode], berth, free[berth]);
    };
    const int berth =
        std::ranges::min(anywhere ? berths.berths_for(i) : berths.groups()[arc->group], {},
                         [&](int s) { return std::tuple(serve(s).cost, free[s], s); });
    plan[i] = berths.placement(i, berth, serve(berth));
    free[berth] = serve(berth).end;
  }
  return plan;
}

}  // namespace bap::discrete
