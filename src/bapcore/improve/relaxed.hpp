#pragma once

#include <deque>

#include "improve/subproblem.hpp"

namespace bap {

// A coupled problem without its last layer of rules. If cranes move, every vessel has as many as it
// wants. Otherwise it has no resources, and its links only as later releases.
//
// Invariant: a valid plan of the original, without its holds and its moored vessels, is valid here
// and costs at most the constants less. So a bound here, plus those, holds for the original.
class Relaxed {
 public:
  explicit Relaxed(const Problem& original) : Relaxed(original, nullptr) {}
  // For improving this plan, and no longer for a bound. A vessel also keeps clear of the times near
  // its own at which a resource is too small for it.
  Relaxed(const Problem& original, const Plan* near);

  Plan plan_of(const Plan& original) const;  // which must be the one that was `near`, if any
  // A plan of the original that keeps to the order and the places of one of this problem.
  Plan coupled_plan(const Problem& original, const Plan& plan, Stop& stop) const;

  Problem problem;
  std::vector<int> members;  // without the coupling, not the moored: they are obstacles already
  Cost delay_constant = 0, makespan_constant = 0;

 private:
  // Modes that differ only in their first cranes are one family.
  struct Families {
    std::vector<int> of_original, of_own;  // by mode
  };
  Families regroup(Vessel& vessel, const Coupling& coupling, std::optional<Time> last);

  std::vector<Families> families_;  // by member, unless the coupling stays
  std::shared_ptr<std::deque<Calendar>> own_calendars_;
};

// Lets an algorithm that knows no resources and links work under them. It plans without, the plan
// is mended, and a short annealing of its events wins back what that has cost.
Improve without_coupling(Improve improve);

// How far such plans can be trusted: 1 if the last layer of rules costs next to nothing, and 0 if
// it decides.
double looseness(const Problem& problem);

}  // namespace bap
