#pragma once

#include <memory>

#include "model/tables.hpp"
#include "support/random.hpp"

namespace bap::simulation {

// Samples of actual minus estimated, in ascending order. Empty if the estimate is a fact.
using Errors = std::span<const Time>;

struct Estimate {
  Time arrival;  // at the berth
  Errors arrival_errors, handling_errors;
  // Where the laytime counts from the arrival, and so moves with it.
  Time laytime_end = kNever;
  Cost laytime_rate = 0;
};

// What really happens to each vessel.
struct Future {
  std::vector<Time> arrivals, overruns;  // the second is added to its work in any mode
};

// Where a future lies among a vessel's possible errors; each is in [0, 1).
struct Quantiles {
  double arrival = 0.5, handling = 0.5;
};

// All that is known at one moment.
//
// Its problem is coupled, whatever the rules, and releases each vessel at its earliest possible
// arrival. A moored vessel is no obstacle there and has its cranes, since its end is uncertain.
struct Situation {
  Problem problem;
  std::vector<Estimate> estimates;                                // by vessel
  std::shared_ptr<const std::vector<std::vector<Time>>> samples;  // those that they point to
  Time buffer = 0;
  Time present = 0;
  Time opening = 0;  // the start of a vessel that sets off now

  int size() const { return problem.size(); }
  const CraneWork* crane_work(const Mode& mode) const;  // none unless cranes move and it needs any

  // Only the errors that are still possible count.
  void foresee(std::span<const Quantiles> quantiles, Future& future) const;
  Future median_future() const;
};

Situation make_situation(const Columns& columns);

// The quantiles of several futures, as a Latin hypercube: a row of all vessels for each.
void draw_quantiles(int futures, int vessels, Random& random, std::vector<Quantiles>& quantiles);

}  // namespace bap::simulation
