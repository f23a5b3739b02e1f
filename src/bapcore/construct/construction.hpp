#pragma once

#include "construct/decoder.hpp"

namespace bap {

// Algorithm 1 a step at a time, with undo. The vessels that are pinned in time are there from the
// beginning. A vessel may miss, since the rest of its order is not known.
class Construction {
 public:
  // Each vessel adds its `fixed_cost` to the delay once it is placed. The problem outlives it.
  Construction(const Problem& problem, std::vector<Cost> fixed_cost);

  // A step places the vessel after its predecessors by links, as far as they are not there yet.
  // For -1 it places none.
  void step(int vessel);
  void undo();

  // The delay is infinite once a vessel has missed.
  Score score() const { return steps_.back().score; }
  const PartialPlan& plan() const { return plan_; }

 private:
  struct Step {
    Score score;
    std::size_t placed;  // vessels, until its end
  };

  void count(int vessel, Step& step);

  Stop never_;
  PartialPlan plan_;
  Inserter inserter_;
  Precedence precedence_;
  const std::vector<Cost> fixed_cost_;
  std::vector<int> placed_;
  std::vector<Step> steps_;  // the first is for the pins
};

}  // namespace bap
