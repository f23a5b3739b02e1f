#pragma once

#include <memory>
#include <span>
#include <vector>

#include "discrete/berths.hpp"
#include "support/stop.hpp"

namespace bap::discrete {

// One start of one vessel in one group of berths.
struct Arc {
  Cost cost;
  Time start, end;
  int vessel;
  int group;     // beyond the real ones, a group of the vessel's own: it starts after the horizon
  int mode;      // of the vessel's
  int next = 0;  // the first arc of its group that starts once it has ended, or the group's end
};

// The Lagrangian relaxation in which vessels need not be served exactly once, but earn their
// multiplier each time. Each berth then takes its cheapest path through time by itself.
//
// Invariant: for any multipliers, their sum plus the paths' costs is a bound on the delay of every
// plan that uses only these arcs. The makespan is left out.
class Network {
 public:
  // All starts up to a horizon, a little after the end of the plan. Those must not be too many.
  Network(const Berths& berths, const Plan& plan);
  static double arcs_for(const Berths& berths, const Plan& plan);
  static constexpr double kMostArcs = 1.5e6;

  std::span<const Arc> arcs() const { return arcs_; }

  void add_cost(int arc, Cost amount) { arcs_[arc].cost += amount; }

  // The bound. Lists the arcs of one cheapest path for each group in `path`.
  Cost evaluate(std::span<const double> multipliers, std::vector<int>& path);
  int berths_in(int group) const {
    return group < std::ssize(group_sizes_) ? group_sizes_[group] : 1;
  }

  // The arcs of the k-th group that has any are firsts()[k] up to firsts()[k + 1]. After
  // `evaluate`, onward(k)[a] is the cost of its cheapest path from arc a on, and 0 at its end.
  std::span<const int> firsts() const { return firsts_; }
  const Cost* onward(std::size_t k) const { return onward_.data() + k; }
  bool is_way_out(const Arc& arc) const { return arc.group >= std::ssize(group_sizes_); }

  // For each arc, how much the last bound rises at least if a plan uses it.
  std::vector<float> reduced_costs(std::span<const double> multipliers) const;

  // The arcs whose reduced cost is within reach of their vessel's least, the ways out, and enough
  // others for the plan.
  Network near(std::span<const double> multipliers, Cost reach, const Plan& plan);
  // Only every so many starts, with stays shortened by what that wastes on average. It gives no
  // bound, but nearly the same multipliers.
  Network thinned(Time step) const;

  // These arcs, and those of a plan that are no miss.
  Network with(const Berths& berths, const Plan& plan) const;
  Work copy_work() const { return 0.03 * static_cast<double>(arcs_.size()); }

  // The network of the arcs for which `keep(index)` holds.
  template <class Keep>
  Network only(Keep keep) const {
    std::vector<Arc> kept;
    for (int a = 0; a < std::ssize(arcs_); ++a) {
      if (keep(a)) kept.push_back(arcs_[a]);
    }
    return Network(group_sizes_, std::move(kept));
  }

 private:
  Network(std::vector<int> group_sizes, std::vector<Arc> arcs);

  std::vector<int> group_sizes_;
  std::vector<Arc> arcs_;    // by group, then start
  std::vector<int> firsts_;  // of each group that has arcs, and then their number
  std::vector<Cost> onward_;
};

// What the bound leaves to the heuristics.
struct Duals {
  std::vector<double> multipliers;      // near the best
  std::shared_ptr<const Network> core;  // the arcs with small reduced costs under those
};

}  // namespace bap::discrete
