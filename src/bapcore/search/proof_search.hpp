#pragma once

#include <vector>

#include "proof/block.hpp"
#include "search/task.hpp"

namespace bap {

// Chooses the rounds of the capacity programme for one quay. A short plan is one block, and a long
// one is cut into blocks where the port is emptiest. Each round has more work than the last.
//
// Invariant: leaving vessels out never makes the others dearer, and only the last block counts the
// makespan. So the blocks' bounds add up.
class ProofSearch {
 public:
  explicit ProofSearch(bool with_makespan) : with_makespan_(with_makespan) {}

  // False if no block needs a round, or can have one just now.
  bool choose(Task& task, const Problem& problem, const Plan& plan, Work most);
  void accept(const Task& task);

  Cost bound() const { return bound_; }
  bool has_stalled() const;

 private:
  struct Slot {
    std::vector<int> members;  // in order of release
    proof::Block block;
    Work next_round;  // for each vessel
    bool running = false;
  };

  void cut(const Problem& problem, const Plan& plan);

  bool with_makespan_, packs_ = false;
  std::vector<Slot> slots_;  // the last block first
  Cost bound_ = 0;
};

}  // namespace bap
