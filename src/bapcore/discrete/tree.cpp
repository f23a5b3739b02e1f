#include "discrete/tree.hpp"

#include <array>
#include <cmath>
#include <tuple>

#include "discrete/rounding.hpp"
#include "discrete/soft_ascent.hpp"

namespace bap::discrete {
namespace {

// Heat and reach are shares of what it costs one vessel to wait one stay.
struct TreeTuning {
  // The root cools the soft paths in stages, each on the arcs with small regrets.
  double first_heat = 0.5;
  double last_heat = 0.002;
  double cooling = 0.5;
  double reach_per_heat = 12;
  double least_reach = 0.1;
  double stage_effort = 2e4;  // a stage's steps times its arcs, for each vessel
  double fewest_steps = 20, most_steps = 150;
  int polishing_steps = 400;  // of the volume algorithm, at the end
  double polishing_boldness = 0.02;
  double guide_reach = 1;  // of the arcs that heuristics get

  double boldness = 0.1;
  int node_steps = 120;
  int deepest = 200;
  int open_arcs_per_vessel = 150;  // with more left at the root, branching is hopeless
  double group_preference = 2;     // for splitting by group rather than by start
};
constexpr TreeTuning kTree;

class Tree {
 public:
  Tree(const Slots& slots, Plan& plan, Work work, Stop& stop)
      : slots_(slots),
        problem_(slots.problem()),
        plan_(plan),
        allowed_(work),
        stop_(stop),
        scale_(problem_.mean_rate() * problem_.mean_duration()),
        best_(std::min(problem_.delay_cost(plan), problem_.miss_cost)) {}

  PathBound run(Guide& guide) {
    Network all(slots_, plan_);
    work_ += 2 * all.copy_work();
    if (stop_.due()) return {0, work_};
    Estimate estimate = polished(all, guide.core ? guide.rewards : cooled(all));
    if (!stop_.due()) {
      guide = {estimate.rewards, std::make_shared<Network>(all.near(
                                     estimate.rewards, kTree.guide_reach * scale_, plan_))};
      work_ += all.copy_work();
    }
    const Cost root = problem_.scale.round_bound(estimate.bound);
    if (closes(root) || stop_.due()) return {root, work_};
    const std::vector<float> regrets = all.regrets(estimate.rewards);
    Network open = all.only([&](int a) { return !closes(estimate.bound + regrets[a]); });
    if (std::ssize(open.arcs()) > kTree.open_arcs_per_vessel * problem_.size())
      return {root, work_};
    branch(std::move(open), std::move(estimate), 0);
    return {std::max(root, std::min(best_, unexplored_)), work_};
  }

  Branching run_on(Network network, std::vector<double> rewards) {
    branch(std::move(network), {std::move(rewards), 0, {}}, 0);
    return {work_, unexplored_ == kInfiniteCost};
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
    work_ += ascend(network, estimate, steps, boldness, aim, enough, stop_);
  }

  std::vector<double> cooled(Network& all) {
    Estimate estimate;
    // A vessel is worth at least what it costs now.
    for (int i = 0; i < problem_.size(); ++i) {
      const Mode& mode = problem_.vessels[i].modes[plan_[i].mode];
      estimate.rewards.push_back(mode.cost_if_allowed(plan_[i].start));
    }
    SoftAscent ascent;
    for (double heat = kTree.first_heat; heat > kTree.last_heat && !stop_.due();
         heat *= kTree.cooling) {
      const double reach = std::max(kTree.reach_per_heat * heat, kTree.least_reach);
      Network core = all.near(estimate.rewards, reach * scale_, plan_);
      const double steps =
          std::clamp(kTree.stage_effort * problem_.size() / static_cast<double>(core.arcs().size()),
                     kTree.fewest_steps, kTree.most_steps);
      work_ += all.copy_work() +
               ascent.run(core, estimate, heat * scale_, static_cast<int>(steps), stop_);
    }
    return estimate.rewards;
  }

  // Leaves `all` evaluated at the result.
  Estimate polished(Network& all, std::vector<double> rewards) {
    Estimate first{std::move(rewards), 0, {}};
    climb(all, first, 1, 0);
    if (stop_.due()) return first;
    Estimate second = first;
    Network core = all.near(first.rewards, kTree.least_reach * scale_, plan_);
    climb(core, second, kTree.polishing_steps, kTree.polishing_boldness);
    if (stop_.due()) return first;
    offer(plan_from(slots_, core, likeliest_arcs(core, second.shares, problem_.size())));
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
    if (arc.group != pivot.group) return kElsewhere;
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
    offer(plan_from(slots_, network, likeliest));
    if (closes(estimate.bound)) return;

    const std::span<const Arc> arcs = network.arcs();
    const std::vector<float> regrets = network.regrets(estimate.rewards);
    work_ += 3 * network.copy_work();
    const auto open = [&](int a) { return !closes(estimate.bound + regrets[a]); };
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
      branch(network.only(kept), {estimate.rewards, estimate.bound, {}}, depth + 1);
    }
  }

  void leave_unexplored(Cost bound) {
    unexplored_ = std::min(unexplored_, problem_.scale.round_bound(bound));
  }

  const Slots& slots_;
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

PathBound bound_by_paths(const Slots& slots, Plan& plan, Guide& guide, Work work, Stop& stop) {
  return Tree(slots, plan, work, stop).run(guide);
}

Branching branch_on(const Slots& slots, Plan& plan, Network network, std::vector<double> rewards,
                    Work work, Stop& stop) {
  return Tree(slots, plan, work, stop).run_on(std::move(network), std::move(rewards));
}

}  // namespace bap::discrete
