#pragma once

#include <span>
#include <vector>

#include "model/problem.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// Vessels that start one after another in a plan, as a problem of their own. Earlier vessels that
// are still alongside become obstacles, so a heuristic's time does not grow with the whole plan.
//
// Invariant: `plan` has no overlap in `problem`. It need not fit the whole plan any more once it
// has changed; merged() sees to that.
struct Subproblem {
  Problem problem;
  std::vector<int> members;
  Plan plan;
  int keep_last = 0;  // so many at the end are there only to be made room for
};

// An algorithm that gives a subproblem new placements, without an overlap.
using Improve = std::function<Plan(const Subproblem&, Work, Random&, Stop&)>;

// The members, none of them starting before `begin`, with these further obstacles.
Problem problem_from(const Problem& whole, std::span<const int> members, Time begin,
                     std::span<const Box> taken);

// How a subproblem treats the vessels that start soon after its own.
enum class Successors {
  kKeepLast,  // as members that keep their placements, which only beam search can do
  kObstacles,
  kAllObstacles,  // also those that start much later, for a heuristic that fills holes
};

// `count` vessels from place `first` of `by_start`.
Subproblem cut_subproblem(const Problem& whole, const Plan& plan, std::span<const int> by_start,
                          int first, int count, Successors successors);

}  // namespace bap
