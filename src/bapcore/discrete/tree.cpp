#include "discrete/tree.hpp"

#include <array>
#include <cmath>
#include <tuple>

#include "discrete/lbfgs.hpp"
#include "discrete/rounding.hpp"

namespace bap::discrete {
namespace {

// Heat and reach are shares of what it costs one vessel to wait one stay.
struct TreeTuning {
  // The root cools the smoothed paths in stages, each on the arcs with small reduced costs.
  double first_heat = 0.5;
  double coarse_starts = 6;  // in a stay; the first stages can do with so few
  double fine_heat = 0.125;  // from which it needs all
  double last_heat = 0.002;
  double cooling = 0.5;
  double likely_reach = 2;        // of the arcs that the finer stages choose from
  double tolerated_loss = 0.003;  // of the bound for each vessel, by the arcs left out
  double most_widening = 8;
  double reach_per_heat = 12;
  double least_reach = 0.1;
  double stage_effort = 2e4;  // a stage's steps times its arcs, for each vessel
  double fewest_steps = 20, most_steps = 150;
  int polishing_steps = 400;  // of the volume algorithm, at the end
  double polishing_boldness = 0.02;
  double duals_reach = 1;  // of the arcs that heuristics get

  double boldness = 0.1;
  int node_steps = 120;
  int deepest = 200;
  int open_arcs_per_vessel = 150;  // with more left at the root, branching is hopeless
  double group_preference = 2;     // for splitting by group rather than by start
};
constexpr TreeTuning kTree;

class Tree {
 public:
  Tree(const Berths& berths, Plan& plan, Work work, Stop& stop)
      : berths_(berths),
        problem_(berths.problem()),
        plan_(plan),
        allowed_(work),
        stop_(stop),
        scale_(problem_.mean_rate() * problem_.mean_duration()),
        best_(std::min(problem_.delay_cost(plan), problem_.miss_cost)) {}

  PathBound run(Duals& duals) {
    Network all(berths_, plan_);
    work_ += 2 * all.copy_work();
    if (stop_.due()) return {0, work_};
    Estimate estimate = polished(
        all, duals.core ? duals.multipliers
                        : cooled(all, own_costs(), kTree.first_heat, kTree.last_heat, false));
    leave_duals(all, estimate, duals);
    const Cost root = problem_.scale.round_bound(estimate.bound);
    if (closes(root) || stop_.due()) return {root, work_};
    const std::vector<float> reduced_costs = all.reduced_costs(estimate.multipliers);
    Network open = all.only([&](int a) { return !closes(estimate.bound + reduced_costs[a]); });
    if (std::ssize(open.arcs()) > kTree.open_arcs_per_vessel * problem_.size())
      return {root, work_};
    branch(std::move(open), std::move(estimate), 0);
    return {std::max(root, std::min(best_, unexplored_)), work_};
  }

  PathBound run_root(Duals& duals) {
    Network all(berths_, plan_);
    work_ += 3 * all.copy_work();
    if (stop_.due()) return {0, work_};
    Network coarse =
        all.thinned(std::max(1, static_cast<Time>(problem_.mean_duration() / kTree.coarse_starts)));
    Estimate estimate{
        cooled(coarse, own_costs(), kTree.first_heat, kTree.fine_heat * kTree.cooling, true),
        0,
        {}};
    estimate.bound = -kInfiniteCost;
    // The arcs that seemed likely at those multipliers may subgradient some that matter.
    for (double widening = 1; widening <= kTree.most_widening && !stop_.due(); widening *= 2) {
      Network likely =
          all.near(estimate.multipliers, widening * kTree.likely_reach * scale_, plan_);
      Estimate hope{
          cooled(likely, estimate.multipliers, kTree.fine_heat, kTree.last_heat, true), 0, {}};
      climb(likely, hope, 1, 0);
      const Estimate finer = polished(all, hope.multipliers);
      if (finer.bound > estimate.bound) estimate = finer;
      if (hope.bound - finer.bound < kTree.tolerated_loss * scale_ * problem_.size()) break;
    }
    leave_duals(all, estimate, duals);
    return {problem_.scale.round_bound(estimate.bound), work_};
  }

 private:
  bool closes(Cost bound) const {
    return problem_.scale.proves(problem_.scale.round_bound(bound), best_);
  }

  void climb(Network& network, Estimate& estimate, int steps, double boldness) {
    // Without a valid plan, the best cost says nothing of how far there is to go.
    const Cost aim = std::min(best_, 2 * std::abs(estimate.bound) + problem_.size() * scale_) +
                     std::max(problem_.scale.step, problem_.mean_rate());
    const Cost enough = std::nextafter(problem_.scale.ceiling_below(best_), kInfiniteCost);
    work_ += volume_algorithm(network, estimate, steps, boldness, aim, enough, stop_);
  }

  void leave_duals(Network& all, const Estimate& estimate, Duals& duals) {
    if (stop_.due()) return;
    duals = {estimate.multipliers, std::make_shared<Network>(all.near(
                                       estimate.multipliers, kTree.duals_reach * scale_, plan_))};
    work_ += all.copy_work();
  }

  std::vector<double> own_costs() const {
    std::vector<double> costs;
    for (int i = 0; i < problem_.size(); ++i)
      costs.push_back(problem_.vessels[i].modes[plan_[i].mode].cost_if_allowed(plan_[i].start));
    return costs;
  }

  // If a stage has too few arcs, its multipliers run away and their bound falls. With `guarded`, it
  // is then repeated with more.
  std::vector<double> cooled(Network& all, std::vector<double> multipliers, double heat,
                             double last_heat, bool guarded) {
    Estimate estimate{std::move(multipliers), 0, {}};
    Lbfgs ascent;
    std::vector<int> path;
    Cost reached = guarded ? all.evaluate(estimate.multipliers, path) : 0;
    for (double widening = 1; heat > last_heat && !stop_.due();) {
      const Cost reach =
          widening * std::max(kTree.reach_per_heat * heat, kTree.least_reach) * scale_;
      const std::vector<double> before = estimate.multipliers;
      Network core = all.near(before, reach, plan_);
      const double steps =
          std::clamp(kTree.stage_effort * problem_.size() / static_cast<double>(core.arcs().size()),
                     kTree.fewest_steps, kTree.most_steps);
      work_ += all.copy_work() +
               ascent.run(core, estimate, heat * scale_, static_cast<int>(steps), stop_);
      const Cost bound = guarded ? all.evaluate(estimate.multipliers, path) : 0;
      if (bound < reached - scale_ && widening < kTree.most_widening) {
        estimate.multipliers = before;
        ascent = {};
        widening *= 2;
      } else {
        reached = bound;
        heat *= kTree.cooling;
      }
    }
    return estimate.multipliers;
  }

  // Leaves `all` evaluated at the result.
  Estimate polished(Network& all, std::vector<double> multipliers) {
    Estimate first{std::move(multipliers), 0, {}};
    climb(all, first, 1, 0);
    if (stop_.due()) return first;
    Estimate second = first;
    Network core = all.near(first.multipliers, kTree.least_reach * scale_, plan_);
    climb(core, second, kTree.polishing_steps, kTree.polishing_boldness);
    if (stop_.due()) return first;
    offer(plan_from(berths_, core, likeliest_arcs(core, second.shares, problem_.size())));
    climb(all, second, 1, 0);
    if (second.bound >= first.bound) return second;
    climb(all, first, 1, 0);
    return first;
  }

  void offer(Plan plan) {
    const Cost cost = problem_.delay_cost(plan);
    if (cost < best_) best_ = cost, plan_ = std::move(plan);
  }

  // How an arc differs from its vessel's likeliest one.
  enum Side { kElsewhere, kEarlier, kLater, kSame };
  static Side side_of(const Arc& arc, const Arc& pivot) {
    if (arc.group != pivot.group || arc.mode != pivot.mode) return kElsewhere;
    return arc.start < pivot.start ? kEarlier : arc.start > pivot.start ? kLater : kSame;
  }

  // Splits the arcs of the vessel on which the paths agree least, long stays first.
  void branch(Network network, Estimate estimate, int depth) {
    if (work_ >= allowed_ || depth > kTree.deepest || stop_.due())
      return leave_unexplored(estimate.bound);
    climb(network, estimate, kTree.node_steps, kTree.boldness);
    if (closes(estimate.bound)) return;
    const std::vector<int> likeliest = likeliest_arcs(network, estimate.shares, problem_.size());
    if (std::count(likeliest.begin(), likeliest.end(), -1) > 0) return;  // a vessel has no arc
    offer(plan_from(berths_, network, likeliest));
    if (closes(estimate.bound)) return;

    const std::span<const Arc> arcs = network.arcs();
    const std::vector<float> reduced_costs = network.reduced_costs(estimate.multipliers);
    work_ += 3 * network.copy_work();
    const auto open = [&](int a) { return !closes(estimate.bound + reduced_costs[a]); };
    const auto side = [&](int a) { return side_of(arcs[a], arcs[likeliest[arcs[a].vessel]]); };
    std::vector<std::array<double, kSame>> against(problem_.size());
    for (int a = 0; a < std::ssize(arcs); ++a) {
      if (open(a) && side(a) != kSame)
        against[arcs[a].vessel][side(a)] += estimate.shares[a] + 1e-9;  // none counts as nothing
    }
    std::tuple<double, int, Side> split{0, -1, kSame};
    for (int i = 0; i < problem_.size(); ++i) {
      for (const Side s : {kElsewhere, kEarlier, kLater}) {
        if (against[i][s] == 0) continue;
        const double balance = std::max(std::min(against[i][s], 1 - against[i][s]), 1e-12);
        const double stay = arcs[likeliest[i]].end - arcs[likeliest[i]].start;
        split = std::max(split,
                         {balance * stay * (s == kElsewhere ? kTree.group_preference : 1), i, s});
      }
    }
    const int vessel = std::get<int>(split);
    if (vessel < 0) {
      // One arc is left for each, and if they fit together their plan has been offered. If one is a
      // way out, that plan does not settle this.
      const auto way_out = [&](int a) { return network.is_way_out(arcs[a]); };
      if (std::any_of(likeliest.begin(), likeliest.end(), way_out))
        leave_unexplored(estimate.bound);
      return;
    }
    for (const bool inside : {false, true}) {
      const auto kept = [&](int a) {
        return open(a) &&
               (arcs[a].vessel != vessel || (side(a) == std::get<Side>(split)) == inside);
      };
      branch(network.only(kept), {estimate.multipliers, estimate.bound, {}}, depth + 1);
    }
  }

  void leave_unexplored(Cost bound) {
    unexplored_ = std::min(unexplored_, problem_.scale.round_bound(bound));
  }

  const Berths& berths_;
  const Problem& problem_;
  Plan& plan_;
  const Work allowed_;
  Work work_ = 0;
  Stop& stop_;
  const Cost scale_;
  Cost best_;                        // the delay of plan_
  Cost unexplored_ = kInfiniteCost;  // the least bound of a node that was not settled
};

}  // namespace

PathBound find_duals(const Berths& berths, Plan& plan, Duals& duals, Stop& stop) {
  return Tree(berths, plan, 0, stop).run_root(duals);
}

PathBound bound_by_paths(const Berths& berths, Plan& plan, Duals& duals, Work work, Stop& stop) {
  return Tree(berths, plan, work, stop).run(duals);
}

}  // namespace bap::discrete
