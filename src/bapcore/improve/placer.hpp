#pragma once

#include <span>
#include <vector>

#include "construct/traffic.hpp"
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

  // The first stay from the placement's start on that resources and links allow, at its place and
  // whoever lies there. Its start is kNever if there is none.
  Placement timed(int vessel, Placement placement);

  // Whether the tile would be in the way of the vessel's box.
  bool blocks(const Tile& tile, int vessel, const Box& box) const {
    return tile.box.clashes(box) && !ignores(problem_.vessels[vessel].modes[0], tile);
  }

  Work work() const;

 private:
  bool ignores(const Mode& mode, const Tile& tile) const {
    return mode.moored && (tile.vessel < 0 || problem_.vessels[tile.vessel].is_moored());
  }
  Placement first_stay(int vessel, const Mode& mode, Time from);
  void list_near(const Mode& mode, Cost limit);
  void list_during(Time start, Time end);
  Placement best_place(const Mode& mode, Time start, Time end);
  Placement cheapest_fit(int vessel, const Mode& mode, Cost limit);
  double scarcity(Position low, Position high) const;

  const Problem& problem_;
  Random& random_;
  std::optional<Traffic> traffic_;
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
