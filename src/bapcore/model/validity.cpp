#include "model/validity.hpp"

#include <map>

#include "model/obstacles.hpp"

namespace bap {
namespace {

// Boxes that do not clash, by position. One that has left is dropped when it is next met.
class Alongside {
 public:
  // Boxes must come in order of begin. Positions and cranes both ascend along the quay, so a box
  // that is clear of the nearest on each side is clear of all.
  bool admits(const Box& box) {
    auto above = boxes_.lower_bound(box.low);
    while (above != boxes_.end() && above->second.end <= box.begin) above = boxes_.erase(above);
    if (above != boxes_.end() && above->second.clashes(box)) return false;
    while (above != boxes_.begin()) {
      const auto below = std::prev(above);
      if (below->second.clashes(box)) return false;
      if (below->second.end > box.begin) break;
      boxes_.erase(below);
    }
    boxes_.emplace_hint(above, box.low, box);
    return true;
  }

 private:
  std::map<Position, Box> boxes_;
};

bool suits(const Mode& mode, Placement placement) {
  return mode.allows(placement.position) && mode.first_start(placement.start) == placement.start &&
         (mode.cranes == 0 ||
          (placement.crane >= mode.lowest_crane && placement.crane <= mode.highest_crane));
}

}  // namespace

bool fits(const Problem& problem, const Plan& plan) {
  if (std::ssize(plan) != problem.size()) return false;
  const Obstacles obstacles(problem.obstacles);
  Alongside all, with_cranes;
  for (const int i : order_by_start(plan)) {
    const Mode& mode = problem.vessels[i].modes.at(plan[i].mode);
    const Box box = mode.box(plan[i]);
    if (!suits(mode, plan[i]) || obstacles.clash_with(box) || !all.admits(box) ||
        (box.has_cranes() && !with_cranes.admits(box)))
      return false;
  }
  return true;
}

}  // namespace bap
