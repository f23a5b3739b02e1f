#pragma once

#include "search/method.hpp"

namespace bap::methods {

struct Neighbourhood {
  double weight;            // see Method
  double when_stalled = 1;  // a factor on that, once the plan has long gone without a gain
  double with_misses = 1;   // and while the plan has misses
  int largest = 128;        // in vessels: a quay of up to so many is taken whole
  int smallest = 0;         // if set, sizes are drawn from this up, on a logarithmic scale
  Successors successors = Successors::kObstacles;

  // A task's work for each vessel is drawn between these shares of what the quay has had for each.
  double least_share, most_share;
  Work most_work = kInfiniteCost;
};

// Large neighbourhood search: each task draws a subproblem round a costly vessel, and improves it.
// Tasks grow with the work that the quay has had, so any budget ends with some long ones. There is
// no method if its weight is 0.
std::unique_ptr<Method> neighbourhood_search(const Neighbourhood& shape, Improve improve);

// The same for an algorithm that knows no resources and links.
std::unique_ptr<Method> neighbourhood_search(const Problem& problem, Blackboard& blackboard,
                                             Neighbourhood shape, Improve improve);

}  // namespace bap::methods
