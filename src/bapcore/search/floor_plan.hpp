#pragma once

#include <span>
#include <vector>

#include "model/problem.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// Boxes that can be taken out and put back in any order. Unlike a skyline it knows its holes.
class FloorPlan {
 public:
  struct Tile {
    Box box;
    int vessel;  // or -1 for an obstacle
  };

  FloorPlan(const Problem& problem, Random& random);

  void add(int vessel, Berth berth);
  void remove(int vessel);
  std::span<const Tile> tiles() const { return tiles_; }

  // The vessel's cheapest berth, if that costs less than `limit`; else its start is kNever.
  Berth best_berth(int vessel, Cost limit);

  // For a pinned vessel: the berth at which the least is in its way, and no obstacle or vessel that
  // is marked as `settled`. Its start is kNever if none costs less than `limit`.
  Berth least_blocked(int vessel, Cost limit, std::span<const char> settled);

  Work work() const { return work_; }

 private:
  Berth first_fit(const Mode& mode, Cost limit);
  double scarcity(Position low, Position high) const;

  const Problem& problem_;
  Random& random_;
  std::vector<Tile> tiles_;   // in order of their low ends
  std::vector<char> pinned_;  // by vessel
  Position bin_;              // the width of each entry of demand_below_
  std::vector<double>
      demand_below_;       // how much is asked of the quay up to there, 1 a position on average
  std::vector<Box> near_;  // working space, like the next
  std::vector<Tile> present_;
  Work work_ = 0;
};

}  // namespace bap
