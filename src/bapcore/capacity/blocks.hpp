#pragma once

#include "capacity/block.hpp"

namespace bap::capacity {

// Chooses the rounds of the capacity programme for one quay. A short plan is one block, and a long
// one is cut into blocks where the port is emptiest. Each round has more work than the last.
//
// Invariant: leaving vessels out never makes the others dearer, and only the last block counts the
// makespan. So the blocks' bounds add up.
class Blocks {
 public:
  // One round of one block, which goes to a thread and comes back.
  struct Turn {
    int index;
    std::vector<int> members;  // in order of release
    Block block;
    Work work;
    bool is_last, is_whole;
  };

  // The work of the next round; 0 if no block needs one, or can have one just now.
  Work next_work(const Problem& problem) const;

  // None in that case. The plan decides the cuts, the first time.
  std::optional<Turn> next_turn(const Problem& problem, const Plan& plan, Work most);
  void take_back(const Turn& turn);

  Cost bound() const;
  int stalls() const { return slots_.size() == 1 ? slots_[0].block.stalls : 0; }

 private:
  struct Slot {
    std::vector<int> members;
    Block block;
    Work next_round;  // for each vessel
    bool running = false;
  };

  void cut(const Problem& problem, const Plan& plan);
  int next_slot() const;

  bool packs_ = false;
  std::vector<Slot> slots_;  // the last block first
};

}  // namespace bap::capacity
