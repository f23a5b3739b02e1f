#pragma once

#include <memory>

#include "model/parts.hpp"
#include "support/random.hpp"

namespace bap {

// The best plan known for a quay. Tasks share it, so a better plan replaces it as a whole.
struct Incumbent {
  Incumbent(const Problem& problem, Plan plan);

  // The place in by_start of a vessel that is drawn by its cost, so that busy periods get the time.
  int costly_place(const Problem& problem, Time others_end, Random& random) const;

  Plan plan;
  std::vector<int> by_start, misses;
  Cost delay;  // its cost without the makespan
  Time end;
};

// Lower bounds on what one quay costs, or on what several cost together.
struct Bounds {
  Cost delay = 0;  // without the makespan
  Cost full = 0;   // with it; never less

  void raise(Cost bound, bool with_makespan) {
    full = std::max(full, bound);
    if (!with_makespan) delay = std::max(delay, bound);
  }

  // All quays share the makespan, so only one of them may count it.
  void add(const Bounds& other) {
    const Cost makespan = std::max(full - delay, other.full - other.delay);
    delay += other.delay;
    full = delay + makespan;
  }
};

// What is known of one independent quay. `others_end` is when the last vessel leaves any other.
//
// Invariant: the plan has no overlap and the bounds hold, in whatever order results come in. Beside
// the other quays as they are, no change makes the plan dearer.
class Quay {
 public:
  Quay(Part part, Plan plan);

  const Part& part() const { return part_; }
  const Problem& problem() const { return part_.problem; }
  const Incumbent& incumbent() const { return *incumbent_; }
  std::shared_ptr<const Incumbent> shared_incumbent() const { return incumbent_; }
  const Bounds& bounds() const { return bounds_; }

  bool has_misses() const { return !incumbent_->misses.empty(); }
  Cost cost(Time others_end = 0) const;
  double gap() const { return cost() > 0 ? std::max(0.0, 1 - bounds_.full / cost()) : 0; }
  bool sets_makespan(Time others_end) const;
  bool is_optimal(Time others_end) const;

  // Whether every plan is proved to have a miss.
  bool is_infeasible() const { return problem().rules_out_every_plan(bounds_.full); }

  // Whether a bound has been above a valid plan. That is a fault, and its bounds prove nothing.
  bool is_contradicted() const { return contradicted_; }

  // These return whether the plan has changed. The first takes over whatever gains of new
  // placements for some vessels, and the second a whole plan if that is better.
  bool merge(std::span<const int> members, const Plan& placements, Time others_end);
  bool offer(Plan plan, Time others_end);

  void raise_bound(Cost bound, bool with_makespan) { bounds_.raise(bound, with_makespan); }
  void check_bounds(bool is_known_fault = false);

 private:
  Part part_;
  std::shared_ptr<const Incumbent> incumbent_;
  Bounds bounds_;
  bool contradicted_ = false;
};

// All the independent quays of a problem together.
struct Totals {
  explicit Totals(std::span<const Quay> quays);

  Time others_end(const Quay& quay) const {
    return quay.incumbent().end == last_end ? second_last_end : last_end;
  }

  Cost cost = 0;
  Bounds bounds;
  Time last_end = 0, second_last_end = 0;
  bool valid = true, contradicted = false;
  bool optimal = false;
};

Plan whole_plan(std::span<const Quay> quays);

}  // namespace bap
