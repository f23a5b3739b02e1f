#pragma once

#include <optional>
#include <span>

#include "construct/skyline.hpp"
#include "model/problem.hpp"
#include "state/insertion.hpp"
#include "support/stop.hpp"

namespace bap {

// Places vessels one by one on top of a skyline. It never fills a hole, so it is quick and the plan
// has no overlap, though it may have misses. When stopped it lets the rest moor one at a time.
class Stacker {
 public:
  Stacker(const Problem& problem, Stop& stop);

  // Places the vessel at its wished position if it may lie there in time, or else at its best
  // corner. Returns its start.
  Time place(int vessel, std::optional<Placement> wish);

  const Plan& plan() const { return plan_; }

 private:
  const Problem& problem_;
  const Obstacles obstacles_;
  Skyline skyline_;
  Pacer pacer_;
  Plan plan_;
  Time all_clear_ = 0;
};

// The same at a terminal, or in a coupled problem. A vessel keeps its wished number of cranes too,
// and may fill a recent hole.
class ListStacker {
 public:
  ListStacker(const Problem& problem, Stop& stop);

  Time place(int vessel, std::optional<Placement> wish);
  Plan plan() const { return plan_.plan_of(plan_.visits()); }

  // For a plan that is built in no order of time: this looks into every hole.
  void insert(int vessel, Time from = 0);
  PartialPlan& partial_plan() { return plan_; }
  Inserter& inserter() { return inserter_; }

 private:
  PartialPlan plan_;
  Inserter inserter_;
  Pacer pacer_;
  std::vector<Time> starts_;  // in the order of placing
  Time from_ = 0, all_clear_ = 0;
};

// Stacks the vessels in this order, each at its position in `wishes` if that is allowed.
Plan stack(const Problem& problem, std::span<const int> order, Stop& stop,
           const Plan* wishes = nullptr);

}  // namespace bap
