#pragma once

#include "search/task.hpp"

namespace bap {

// A search that has stalled seldom recovers, while a fresh one may well end elsewhere. So most
// tasks then work on a rival to the incumbent, which is itself begun afresh whenever it stalls.
// `now` is the work that has been handed out so far.
class Rival {
 public:
  // Given a task that holds the incumbent, it may make that one for the rival.
  void claim(Task& task, Work now);
  void accept(const Task& task, Work now);

 private:
  struct Gain {
    Cost cost = kInfiniteCost;
    Work at = 0;
  };

  Gain incumbent_, own_;  // the last of each
  Work born_ = 0;         // 0 while there is no rival
  Plan plan_;             // empty until a task has made one
};

}  // namespace bap
