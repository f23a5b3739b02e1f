#pragma once

#include <span>
#include <vector>

#include "model/problem.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// The general placer, which knows every rule. Vessels can be taken out and put back in any order,
// and unlike a skyline it knows its holes.
class Placer {
 public:
  struct Tile {
    Box box;
    int vessel;  // or -1 for an obstacle
  };

  Placer(const Problem& problem, Random& random);

  void add(int vessel, Placement placement);
  void remove(int vessel);
  std::span<const Tile> tiles() const { return tiles_; }

  // The vessel's cheapest placement, if that costs less than `limit`; else its start is kNever.
  Placement best_placement(int vessel, Cost limit);

  // For a pinned vessel: the placement at which the least is in its way, and no obstacle or vessel
  // that is marked as `settled`. Its start is kNever if none costs less than `limit`.
  Placement least_blocked(int vessel, Cost limit, std::span<const char> settled);

  Work work() const { return work_; }

 private:
  void list_near(const Mode& mode, Cost limit);
  void list_during(Time start, Time end);
  Placement best_place(const Mode& mode, Time start);
  Placement cheapest_fit(const Mode& mode, Cost limit);
  double scarcity(Position low, Position high) const;

  const Problem& problem_;
  Random& random_;
  std::vector<Tile> tiles_;   // in order of their low ends
  std::vector<char> pinned_;  // by vessel
  const Cost mark_cost_;
  Position bin_;  // the width of each entry of demand_below_
  std::vector<double>
      demand_below_;  // how much is asked of the quay up to there, 1 a position on average
  std::vector<Box> near_, during_;  // working space, like the next
  std::vector<Tile> present_;
  Work work_ = 0;
};

}  // namespace bap
