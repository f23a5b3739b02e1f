#pragma once

#include "fallback/berth_schedule.hpp"
#include "search/quay.hpp"

namespace bap::fallback {

// The tasks for one quay. Each kind keeps to a fixed share of the work, and grows with it.
class Schedule {
 public:
  explicit Schedule(Quay& quay);

  bool needs_sweeps() const { return !berths_.applies(); }
  bool is_settled(Time others_end) const;
  double work_per_claim() const;

  void choose(Task& task, Time others_end, Work most);
  void accept(const Task& task, Time others_end);

 private:
  int size() const { return quay_.problem().size(); }
  Subproblem whole(Time others_end) const;
  Subproblem subproblem(int count, int first, Successors successors, Time others_end) const;
  Subproblem subproblem_round_a_delay(Task& task, Time others_end) const;
  bool bounds_makespan(Task& task, Time others_end) const;
  bool choose_refutation(Task& task);
  bool choose_bound(Task& task, Time others_end, Work most);
  bool choose_capacity(Task& task, Time others_end, Work most);
  bool choose_sweep(Task& task, Time others_end);
  bool choose_recreation(Task& task, Time others_end);
  void choose_improvement(Task& task, Time others_end);

  Quay& quay_;
  const bool plain_, terminal_, tight_, wide_, swept_by_beam_;
  BerthSchedule berths_;
  std::array<capacity::Blocks, 2> blocks_;  // without the makespan, and with it
  Cost relaxed_bound_ = 0, dolls_bound_ = 0;
  Work spent_ = 0, annealed_ = 0, refuting_ = 0, proving_ = 0, recreated_ = 0, swept_ = 0;
  Work next_relaxation_, next_dolls_;
};

}  // namespace bap::fallback
