#pragma once

#include "simulation/dispatcher.hpp"

namespace bap::simulation {

// How a port is run between decisions. With a guide, each vessel keeps its planned place and its
// turn there until it is `patience` behind its planned start. All others go by the rule of thumb.
struct Policy {
  const Guide* guide = nullptr;
  Time patience = kNever;
};

class Player {
 public:
  explicit Player(const Rules& rules) : playout(rules), dispatcher(playout) {}
  Player(const Player&) = delete;

  void begin(const Future& future, Policy policy, std::span<const MooringOrder> committed = {});
  void follow(Policy policy);
  // Moors those whom the policy moors now.
  void act();
  // Moors nobody now.
  void pass();
  // To the end, unless it is stopped. If there is an action, nobody else moors at the opening.
  bool play(const Future& future, Policy policy, const std::vector<MooringOrder>* action,
            Pacer& pacer);

  // The last vessel that it had to let go first, though that was not there; or -1.
  int awaited(int vessel) const { return awaited_[vessel]; }

  Playout playout;
  Dispatcher dispatcher;

 private:
  Box planned_box(int vessel) const;
  Time last_start(int vessel) const;
  bool keeps_plan(int vessel) const;
  bool has_its_turn(int vessel);

  Policy policy_;
  std::size_t first_open_ = 0;  // all before this place in the guide's order are settled
  std::vector<int> queue_, unplanned_, awaited_;
};

}  // namespace bap::simulation
