#pragma once

#include "fallback/task.hpp"

namespace bap::fallback {

// The tasks for a quay of named berths: annealing, then the bound by paths, then dives and mending.
class BerthSchedule {
 public:
  explicit BerthSchedule(const Problem& problem);

  bool applies() const { return applies_; }

  // The task has the whole quay. False if it is the turn of the methods for any quay.
  bool choose(Task& task, Work spent, Work most);
  void accept(const Task& task);

 private:
  struct Gain {
    Cost cost = kInfiniteCost;
    Work at = 0;
  };

  void choose_heuristic(Task& task, bool guided, Work most);
  void turn_to_rival(Task& task);

  bool applies_ = false, has_annealed_ = false, has_dived_ = false, bound_running_ = false;
  discrete::Duals duals_;
  discrete::MendSizes mend_sizes_;
  Work own_ = 0, bounding_ = 0, mending_ = 0, next_bound_;
  Cost bound_ = 0, hopeless_at_ = kInfiniteCost;

  // Once the incumbent has stalled, most tasks work on a rival that is begun afresh.
  Gain incumbents_gain_, rivals_gain_;
  Work rival_born_ = 0;
  Plan rival_;
};

}  // namespace bap::fallback
