#pragma once

#include <unordered_map>
#include <vector>

#include "capacity/rules.hpp"
#include "capacity/schedule_graph.hpp"
#include "capacity/separations.hpp"
#include "support/random.hpp"

namespace bap::capacity {

// Puts the positions back: a depth-first search over real plans, in order of start, that keeps to
// what a cost-to-go table allows. Its bounds are nearly exact, so little but the
// order along the quay is left to try. It remembers the partial plans that failed, from one call to
// the next.
//
// Invariant: if it comes to an end, no plan below the threshold is left that the table matches.
class Packer {
 public:
  enum class Verdict { kFound, kNone, kOpen };

  // Cranes and the cost of a position are beyond it.
  static bool suits(const Problem& problem) {
    return !problem.is_terminal() && problem.width() <= Separations::kWidest;
  }

  Packer(const Resources& resources, const CostToGo& cost_to_go, std::uint32_t rules,
         std::uint64_t seed, Stop& stop);

  // Looks for a plan that costs less than the threshold.
  Verdict pack(Cost threshold, Work work);

  const Plan& plan() const { return plan_; }
  Work work() const { return work_ + graph_.work(); }

 private:
  struct Option {
    double rank;
    ScheduleNode::Start start;
    int below;  // among the members that are still there at its start
    Stretch range;
  };
  // A partial plan, and how the search goes on from it.
  struct Frame {
    ScheduleNode* node;
    Separations separations;
    std::vector<Option> options;
    Option chosen;
    int below_way;
  };
  // Partial plans with the same vessels, and the same lengths alongside in the same order.
  struct Failures {
    struct Allowance {
      Cost cost, rest;  // what a partial plan had cost, and what the rest was allowed to
    };

    VesselSet started;
    Separations::Lengths lengths;
    std::vector<std::int32_t> numbers;  // for each: its `now`, and those of its separations
    std::vector<Allowance> allowances;
  };

  Verdict search(int depth);
  void list_options(Frame& frame);
  void offer_gap(Frame& frame, Option option, int below, int above);
  bool follow(int depth, const Option& option);
  Failures* failures_like(const Frame& frame, bool make);
  bool has_failed(const Frame& frame);
  void remember(const Frame& frame);
  bool settle_plan();

  const Resources& resources_;
  const Problem& problem_;
  const Obstacles obstacles_;
  ScheduleGraph graph_;
  const std::uint32_t rules_;
  bool symmetric_;
  Random random_;
  Pacer pacer_;
  const double stay_, rate_;  // the means

  Cost ceiling_ = 0;
  Work work_ = 0, paced_ = 0, allowed_ = 0;
  double mismatch_ = 0;        // drawn for each call
  std::vector<Frame> frames_;  // by depth
  std::unordered_map<std::uint64_t, Failures> failures_;
  double bytes_ = 0;  // of those
  Plan plan_;

  // Working space.
  std::vector<std::int32_t> numbers_;
  std::vector<Box> boxes_;
};

}  // namespace bap::capacity
