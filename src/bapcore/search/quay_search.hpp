#pragma once

#include <vector>

#include "model/parts.hpp"
#include "search/berth_search.hpp"
#include "search/proof_search.hpp"
#include "search/task.hpp"

namespace bap {

// What the search knows about one independent quay, and what it should try there next. It needs no
// budget in advance: tasks start small and grow with the work that the quay has had, and bounds,
// annealing and beam passes each keep to a share of that.
//
// Invariant: the plan has no overlap and the bounds hold, in whatever order tasks come back. Beside
// the other quays as they are, no change makes the plan dearer.
class QuaySearch {
 public:
  QuaySearch(Part part, Plan plan);

  const Part& part() const { return part_; }
  const Plan& plan() const { return plan_; }
  Cost delay() const { return delay_; }
  Time end() const { return end_; }
  Cost delay_bound() const { return delay_bound_; }
  Cost full_bound() const { return std::max(full_bound_, delay_bound_); }  // with the makespan
  bool needs_sweeps() const { return !berths_.applies(); }
  bool has_misses() const { return !misses_.empty(); }
  // Whether every plan is proved to have a miss, and some vessels that suffice for that, if known.
  bool impossible() const { return part_.problem.rules_out_every_plan(full_bound()); }
  // Whether a bound has been above a valid plan. That is a fault, and its bounds then prove
  // nothing.
  bool is_contradicted() const { return contradicted_; }
  const std::vector<int>& culprits() const { return culprits_; }
  // The work that it has had, against its claim: hard quays, with a wide gap, claim more.
  double work_per_claim() const;

  // In all of these, `others_end` is when the last vessel leaves any other quay.
  bool solved(Time others_end) const;
  Task next_task(int index, Time others_end, Work most, Random& random);
  void accept(const Task& task, Time others_end);
  void offer(const Plan& plan, Time others_end);

 private:
  bool sets_makespan(Time others_end) const;
  bool should_bound_makespan(Time others_end, Random& random) const;
  Problem& problem_beside(Time others_end);
  int costly_place(const Problem& problem, Random& random) const;
  Window window_round_a_delay(const Problem& problem, int most, Random& random) const;
  Window random_window(const Problem& problem, Successors successors, Random& random) const;
  bool choose_refutation(Task& task);
  bool choose_bound(Task& task, Time others_end, Work most);
  bool choose_proof(Task& task, Time others_end, Work most);
  bool choose_sweep(Task& task, Time others_end);
  bool choose_recreation(Task& task, Time others_end);
  void choose_improvement(Task& task, Time others_end);
  Cost full_cost() const;
  void refresh();
  void check_bounds();

  Part part_;
  Time own_floor_;  // the makespan's floor, whatever the other quays do
  bool plain_, terminal_, tight_, wide_, swept_by_beam_;
  BerthSearch berths_;
  ProofSearch full_proof_{true}, delay_proof_{false};  // with the makespan and without
  Plan plan_;
  std::vector<int> by_start_, misses_, culprits_;
  Cost delay_ = 0;
  Time end_ = 0;
  Cost delay_bound_ = 0, full_bound_ = 0;
  bool contradicted_ = false;
  Cost relaxed_bound_ = 0, proved_bound_ = 0;  // the best from each kind of task
  Work spent_ = 0, annealed_ = 0;              // on all tasks, and on those that anneal
  Work refuting_ = 0, proving_ = 0, recreated_ = 0, swept_ = 0;
  Work next_relaxation_, next_proof_;  // the work of the next such task
};

}  // namespace bap
