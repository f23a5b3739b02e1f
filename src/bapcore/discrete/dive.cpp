#include "discrete/dive.hpp"

#include <cmath>

#include "discrete/lbfgs.hpp"
#include "discrete/rounding.hpp"

namespace bap::discrete {
namespace {

// Reach is a share of what it costs one vessel to wait one stay.
struct DiveTuning {
  double reach = 0.2;          // the largest reduced cost of an arc that it considers
  double reach_per_heat = 15;  // or so many temperatures, if that is more
  double noise = 1;            // on the arcs' costs, in temperatures, so that dives differ
  double most_loyalty = 0.4;   // likewise off the arcs of the plan, so that dives stay near it
  int first_steps = 40;
  int steps = 10;             // after each round of fixing
  double most_haste = 0.7;    // an arc that is a stay later needs e^haste times the share
  double least_share = 0.01;  // of an arc that may be fixed
  double sure_share = 0.9;    // arcs with more do not count towards those of a round
  double fewest_rounds = 8;
  double shrinkage = 0.7;  // the mean size of the network to come, as a share of the present one
};
constexpr DiveTuning kDive;

class Diver {
 public:
  Diver(const Berths& berths, Network network, std::vector<double> multipliers, double haste)
      : berths_(berths),
        problem_(berths.problem()),
        network_(std::move(network)),
        estimate_{std::move(multipliers), 0, {}},
        fixed_(problem_.size()),
        haste_(haste / problem_.mean_duration()) {}

  Plan run(double temperature, Work work, Stop& stop) {
    Lbfgs ascent;
    work -= ascent.run(network_, estimate_, temperature, kDive.first_steps, stop);
    const double most_at_once = problem_.size() / kDive.fewest_rounds;
    Work round = Lbfgs::work_for(network_, problem_.size(), kDive.steps);
    while (!stop.due()) {
      const double open = problem_.size() - static_cast<double>(taken_.size());
      const double rounds = std::max(work, 1.0) / (kDive.shrinkage * round);
      if (!fix(std::min(open / rounds, most_at_once))) break;
      round =
          ascent.run(network_, estimate_, temperature, kDive.steps, stop) + network_.copy_work();
      work -= round;
    }
    return plan_from(berths_, network_,
                     likeliest_arcs(network_, estimate_.shares, problem_.size()));
  }

 private:
  static bool meet(const Arc& a, const Arc& b) {
    return a.group == b.group && a.start < b.end && b.start < a.end;
  }

  bool has_room(const Arc& arc) const {
    std::vector<const Arc*> rivals{&arc};
    for (const Arc& other : taken_) {
      if (meet(arc, other)) rivals.push_back(&other);
    }
    return std::all_of(rivals.begin(), rivals.end(), [&](const Arc* one) {
      const Time time = std::max(one->start, arc.start);
      const auto there = [&](const Arc* other) {
        return other->start <= time && time < other->end;
      };
      return std::count_if(rivals.begin(), rivals.end(), there) <= network_.berths_in(arc.group);
    });
  }

  // Fixes about so many vessels, and drops the arcs that this rules out. False if it can fix none.
  bool fix(double count) {
    const std::span<const Arc> arcs = network_.arcs();
    std::vector<std::pair<double, int>> picks(problem_.size(), {kInfiniteCost, -1});
    for (int a = 0; a < std::ssize(arcs); ++a) {
      if (estimate_.shares[a] < kDive.least_share || fixed_[arcs[a].vessel]) continue;
      auto& pick = picks[arcs[a].vessel];
      pick = std::min(pick, {haste_ * arcs[a].start - std::log(estimate_.shares[a]), a});
    }
    std::sort(picks.begin(), picks.end());

    std::vector<int> chosen(problem_.size(), -1);
    std::vector<Arc> blocking;  // the new arcs that fill their group
    const std::size_t before = taken_.size();
    for (const auto& [key, a] : picks) {
      if (a < 0 || count <= 0) break;
      if (!has_room(arcs[a])) continue;
      taken_.push_back(arcs[a]);
      if (network_.berths_in(arcs[a].group) == 1) blocking.push_back(arcs[a]);
      fixed_[arcs[a].vessel] = true;
      chosen[arcs[a].vessel] = a;
      count -= estimate_.shares[a] < kDive.sure_share;
    }
    if (taken_.size() == before) return false;
    network_ = network_.only([&](int a) {
      if (chosen[arcs[a].vessel] >= 0) return a == chosen[arcs[a].vessel];
      return std::none_of(blocking.begin(), blocking.end(),
                          [&](const Arc& other) { return meet(arcs[a], other); });
    });
    return true;
  }

  const Berths& berths_;
  const Problem& problem_;
  Network network_;
  Estimate estimate_;
  std::vector<char> fixed_;  // by vessel
  std::vector<Arc> taken_;
  double haste_;
};

}  // namespace

Plan dive(const Berths& berths, const Plan& plan, const Duals& duals, double heat, Work work,
          Random& random, Stop& stop) {
  const Cost scale = berths.problem().mean_rate() * berths.problem().mean_duration();
  const double temperature = scale * heat;
  Network core = duals.core->with(berths, plan);
  Network network = core.near(
      duals.multipliers, std::max(kDive.reach * scale, kDive.reach_per_heat * temperature), plan);
  const double loyalty = kDive.most_loyalty * random.unit();
  for (int a = 0; a < std::ssize(network.arcs()); ++a) {
    const Arc& arc = network.arcs()[a];
    const Placement placement = plan[arc.vessel];
    const bool kept =
        arc.start == placement.start && arc.group == berths.group_at(placement.position);
    network.add_cost(a, temperature * (kDive.noise * random.unit() - kept * loyalty));
  }
  return Diver(berths, std::move(network), duals.multipliers, kDive.most_haste * random.unit())
      .run(temperature, work - 2 * core.copy_work(), stop);
}

}  // namespace bap::discrete
