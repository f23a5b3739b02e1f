#pragma once

#include <optional>

#include "parts.hpp"
#include "random.hpp"
#include "stop.hpp"
#include "window.hpp"

namespace bap {

// One piece of the search on one quay. It owns copies of all that may change while it runs.
struct Task {
  enum class Kind { kBeam, kAnneal, kRestart, kRelax, kProve };

  Kind kind;
  int quay;
  Work work;  // allowed before it runs, used afterwards
  Random random;
  Window window;  // running replaces its plan by a better one, if it finds any
  Cost bound = 0;

  void run(Stop& stop);
};

// What the search knows about one independent quay, and what it should try there next.
class Quay {
 public:
  Quay(Part part, Plan plan);

  const Part& part() const { return part_; }
  const Plan& plan() const { return plan_; }
  Cost delay() const { return delay_; }
  Time end() const { return end_; }
  Cost delay_bound() const { return delay_bound_; }
  Cost full_bound() const { return std::max(full_bound_, delay_bound_); }  // with the makespan
  // The work that it has had, against its claim: hard quays, with a wide gap, claim more.
  double share_had() const;

  // In all of these, `others_end` is when the last vessel leaves any other quay.
  bool solved(Time others_end) const;
  Task next_task(int index, Time others_end, Work most, Random& random);
  void accept(const Task& task, Time others_end);
  void offer(const Plan& plan, Time others_end);

 private:
  bool sets_makespan(Time others_end) const;
  bool should_bound_makespan(Time others_end, Random& random) const;
  Problem& problem_beside(Time others_end);
  Window random_window(const Problem& problem, bool fence, Random& random) const;
  bool plan_bound(Task& task, Time others_end, Work most);
  void plan_improvement(Task& task, Time others_end);
  void refresh();

  Part part_;
  Time own_floor_;
  Plan plan_;
  std::vector<int> by_start_;
  Cost delay_ = 0;
  Time end_ = 0;
  Cost delay_bound_ = 0, full_bound_ = 0;
  Cost relaxed_bound_ = 0, proved_bound_ = 0;
  Work spent_ = 0, annealed_ = 0;
  Work next_relaxation_, next_proof_;
};

}  // namespace bap
