#pragma once

#include "search/rival.hpp"

namespace bap {

// Chooses the tasks for a quay of nothing but named berths: first some annealing, then the bound by
// paths, whose rewards guide dives and mending. The bound is redone with ever more work, to branch.
class BerthSearch {
 public:
  explicit BerthSearch(const Problem& problem);

  bool applies() const { return applies_; }

  // False if it is the turn of the methods for any quay. `spent` is all that the quay has had.
  bool choose(Task& task, const Problem& problem, const Plan& plan, Work spent, Work most);
  void accept(const Task& task);

 private:
  bool bound_is_due(Cost delay) const;
  void choose_heuristic(Task& task, bool guided, Work most);

  bool applies_;
  discrete::Guide guide_;
  discrete::MendSizes mend_sizes_;
  Rival rival_;
  Work own_ = 0, bounding_ = 0, mending_ = 0;  // the work of all its tasks, and of two kinds
  Work next_bound_;
  Cost hopeless_at_ = kInfiniteCost;  // more work is no use to the bound until the delay is less
  Cost bound_ = 0;
  bool has_annealed_ = false, has_dived_ = false, bound_running_ = false;
};

}  // namespace bap
