#include "simulation/player.hpp"

namespace bap::simulation {
namespace {

constexpr Work kTurnWork = 0.04;
constexpr double kEffortPerWork = 10;  // a Pacer's

}  // namespace

void Player::begin(const Future& future, Policy policy, std::span<const MooringOrder> committed) {
  playout.begin(future, committed);
  awaited_.assign(future.arrivals.size(), -1);
  follow(policy);
}

void Player::follow(Policy policy) {
  policy_ = policy, first_open_ = 0;
  playout.guide = policy.guide;
}

Box Player::planned_box(int vessel) const {
  const Placement& placement = policy_.guide->entries[vessel].placement;
  const Mode& mode = playout.rules.vessel(vessel).modes[placement.mode];
  return {0,
          0,
          placement.position,
          placement.position + mode.length,
          placement.crane,
          placement.crane + mode.cranes};
}

Time Player::last_start(int vessel) const {
  return policy_.guide->entries[vessel].placement.start + policy_.patience;
}

// It gives up at once if its place is expected to be taken for too long.
bool Player::keeps_plan(int vessel) const {
  if (!policy_.guide->entries[vessel].is_planned || playout.now() > last_start(vessel))
    return false;
  const Box box = planned_box(vessel);
  return std::ranges::none_of(playout.alongside(), [&](const Stay& stay) {
    return stay.box.end > last_start(vessel) && box.clashes_in_place(stay.box);
  });
}

bool Player::has_its_turn(int vessel) {
  const std::vector<int>& order = policy_.guide->order;
  const auto is_settled = [&](int i) {
    return playout.has_moored(i) || playout.now() > last_start(i);
  };
  while (is_settled(order[first_open_])) ++first_open_;
  const Box box = planned_box(vessel);
  for (std::size_t k = first_open_; order[k] != vessel; ++k) {
    const int other = order[k];
    if (is_settled(other) || !box.clashes_in_place(planned_box(other)) || !keeps_plan(other))
      continue;
    if (policy_.patience < kNever) playout.wake_at(last_start(other) + 1);
    awaited_[vessel] = other;
    return false;
  }
  return true;
}

void Player::act() {
  if (playout.waiting().empty()) return;
  if (!policy_.guide) {
    while (dispatcher.moor_best(playout.waiting())) {
    }
    return;
  }
  const Time now = playout.now();
  const auto planned_start = [&](int i) { return policy_.guide->entries[i].placement.start; };
  do {
    queue_.assign(playout.waiting().begin(), playout.waiting().end());
    unplanned_.clear();
    for (const int i : queue_) {
      playout.work += kTurnWork;
      if (!keeps_plan(i)) {
        unplanned_.push_back(i);
        continue;
      }
      MooringOrder mooring{i, policy_.guide->entries[i].placement};
      mooring.placement.start = now, mooring.placement.hold = 0;
      if (playout.rules.keeps_times && now < planned_start(i)) {
        playout.wake_at(planned_start(i));
      } else if (playout.may_moor(mooring) && has_its_turn(i)) {
        playout.moor(mooring);
      } else if (policy_.patience < kNever) {
        playout.wake_at(last_start(i) + 1);
      }
    }
  } while (dispatcher.moor_best(unplanned_));
}

// Those who could moor wait until something happens. A guide knows by itself when they go.
void Player::pass() {
  if (playout.waiting().empty()) return;
  dispatcher.list_options(playout.waiting());  // for the times to wake at
  playout.wake_at(playout.now() +
                  (policy_.guide ? 1 : static_cast<Time>(playout.rules.mean_duration)));
}

bool Player::play(const Future& future, Policy policy, const std::vector<MooringOrder>* action,
                  Pacer& pacer) {
  begin(future, policy,
        action ? std::span<const MooringOrder>(*action) : std::span<const MooringOrder>());
  const Time opening = playout.rules.situation.opening;
  for (Work before = playout.work; playout.advance(); before = playout.work) {
    action&& playout.now() == opening ? pass() : act();
    if (pacer.due(kEffortPerWork * (playout.work - before))) return false;
  }
  return true;
}

}  // namespace bap::simulation
