#include "replan/keep_berths.hpp"

#include <cmath>

#include "bound/branch_and_bound.hpp"
#include "model/obstacles.hpp"
#include "model/validity.hpp"
#include "replan/promises.hpp"
#include "state/arrange.hpp"

namespace bap {
namespace {

struct KeepTuning {
  std::size_t most_helpers = 9;  // the vessels that may move to make room for one
  Work attempt_work = 1500;      // for branch and bound on them
};
constexpr KeepTuning kKeep;

// A vessel is settled when it has its previous start and position.
class BerthKeeper {
 public:
  BerthKeeper(const Problem& problem, Plan plan, std::span<const std::optional<Placement>> previous,
              Stop& stop)
      : problem_(problem),
        previous_(previous),
        stop_(stop),
        obstacles_(problem.obstacles),
        plan_(std::move(plan)) {}

  Plan run() {
    keep_cranes();
    // The cheap steps go first, so that a short time limit still allows those.
    settle_all(false);
    settle_all(true);
    for (int i = 0; i < problem_.size() && !stop_.due(); ++i) {
      if (previous_[i] && !keeps_start(i) && !keeps_position(i) && !make_room(i, false, true)) {
        make_room(i, true, false);
      }
    }
    settle_all(false);  // those moves may have freed a previous placement
    keep_cranes();
    return plan_;
  }

 private:
  void settle_all(bool searching) {
    for (bool changed = true; changed;) {
      changed = false;
      for (int i = 0; i < problem_.size() && !stop_.due(); ++i) {
        if (!previous_[i] || settled(i)) continue;
        changed |= revert_chain(i) || (searching && make_room(i, true, true));
      }
    }
  }

  void keep_cranes() {
    if (problem_.is_terminal()) number_cranes(problem_, obstacles_, plan_, previous_);
  }

  bool keeps_start(int i) const { return previous_[i] && previous_[i]->start == plan_[i].start; }
  bool keeps_position(int i) const {
    return previous_[i] && previous_[i]->position == plan_[i].position;
  }
  bool settled(int i) const { return keeps_start(i) && keeps_position(i); }
  Box box(int i) const { return problem_.vessels[i].box(plan_[i]); }

  // The vessel's previous placement, if it may have that whatever the other vessels do.
  std::optional<Placement> way_back(int i) const {
    if (!previous_[i]) return std::nullopt;
    const Vessel& vessel = problem_.vessels[i];
    const std::optional<Placement> placement =
        vessel.placement_like(*previous_[i], vessel.modes[previous_[i]->mode].cranes);
    return placement && (vessel.is_moored() || !obstacles_.clash_with(vessel.box(*placement)))
               ? placement
               : std::nullopt;
  }

  bool adopt(Plan plan) {
    if (problem_.cost(plan_) < problem_.scale.improvement_limit(problem_.cost(plan))) return false;
    if (problem_.is_coupled() && !is_valid(problem_, plan)) return false;
    BAP_ASSERT(is_valid(problem_, plan));
    plan_ = std::move(plan);
    return true;
  }

  // Sends the vessel back, then whoever is in its way, and so on.
  bool revert_chain(int first) {
    if (!way_back(first)) return false;
    Plan plan = plan_;
    plan[first] = *way_back(first);
    for (std::vector<int> moved{first}; !moved.empty();) {
      const int i = moved.back();
      moved.pop_back();
      const Box back = problem_.vessels[i].box(plan[i]);
      for (int other = 0; other < problem_.size(); ++other) {
        if (other == i || !back.clashes(problem_.vessels[other].box(plan[other]))) continue;
        const std::optional<Placement> placement = way_back(other);
        if (!placement || plan[other] == *placement || stop_.due()) return false;
        plan[other] = *placement;
        moved.push_back(other);
      }
    }
    return adopt(std::move(plan));
  }

  // Holds the vessel to its previous start, position or both, and searches for placements for the
  // nearest vessels that are not settled. None of them gives up what it has kept so far, unless
  // this vessel gets all back.
  bool make_room(int i, bool start, bool position) {
    const Placement wish = *previous_[i];
    const auto held = [&](int member, bool to_start, bool to_position) {
      const Placement placement = previous_[member].value_or(Placement{});
      return narrowed(problem_.vessels[member],
                      to_start ? std::optional(placement.start) : std::nullopt,
                      to_position ? std::optional(placement.position) : std::nullopt, obstacles_);
    };
    if (held(i, start, position).empty()) return false;
    const auto distance = [&](int other) {
      if (other == i) return -1;
      if (settled(other)) return kNever;
      return std::min(std::abs(plan_[other].start - wish.start),
                      std::abs(plan_[other].start - plan_[i].start));
    };
    std::vector<int> members = order_by(plan_.size(), distance);
    std::size_t count = 1;
    while (count <= kKeep.most_helpers && count < members.size() && !settled(members[count]))
      ++count;

    Problem local = problem_.restricted_to(std::span(members).first(count));
    Box reach{kNever, kNever, 0, kNever};
    for (const Vessel& vessel : local.vessels) reach.begin = std::min(reach.begin, vessel.release);
    for (const int other : std::span(members).subspan(count)) {
      if (box(other).overlaps(reach)) local.obstacles.push_back(box(other));
      local.makespan_floor = std::max(local.makespan_floor, box(other).end);
    }
    members.resize(count);
    // Branch and bound wants a plan that is really better than its cutoff, and an equal one will
    // do.
    const CostScale& scale = problem_.scale;
    Cost cutoff = scale.just_above(scale.just_above(local.cost(gather(plan_, members))));
    for (std::size_t k = 0; k < count; ++k) {
      Vessel& vessel = local.vessels[k];
      const int member = members[k];
      const bool must_keep = k > 0 && !(start && position);
      vessel.modes = k == 0 ? held(i, start, position)
                            : held(member, must_keep && keeps_start(member),
                                   must_keep && keeps_position(member));
      if (vessel.modes.empty()) return false;
      cutoff -= vessel.postpone(0);
    }
    local.couple_to_others(problem_, members, plan_);
    const BranchOutcome outcome = branch_and_bound(local, cutoff, kKeep.attempt_work, stop_);
    if (!outcome.plan) return false;
    Plan plan = plan_;
    for (std::size_t k = 0; k < count; ++k) {
      const Placement placement = (*outcome.plan)[k];
      plan[members[k]] = *problem_.vessels[members[k]].placement_like(
          placement, local.vessels[k].modes[placement.mode].cranes);
    }
    return adopt(std::move(plan));
  }

  const Problem& problem_;
  const std::span<const std::optional<Placement>> previous_;
  Stop& stop_;
  const Obstacles obstacles_;
  Plan plan_;
};

}  // namespace

Plan keep_berths(const Problem& problem, Plan plan,
                 std::span<const std::optional<Placement>> previous, Stop& stop) {
  Problem counted = problem;
  counted.count_in_steps();
  return BerthKeeper(counted, std::move(plan), previous, stop).run();
}

}  // namespace bap
