#pragma once

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// A coupled problem without its resources, and with its links only as later releases.
//
// Invariant: a valid plan of the original, without its holds and its moored vessels, is valid here
// and costs at most `constant` less. So a bound here, plus that, holds for the original.
struct Uncoupled {
  explicit Uncoupled(const Problem& original);

  // A plan of the original that keeps to the order and the places of one of this problem.
  Plan coupled_plan(const Problem& original, const Plan& plan, Stop& stop) const;

  Problem problem;
  std::vector<int> members;  // all but the moored vessels, which are obstacles already
  Cost constant = 0;
};

}  // namespace bap
