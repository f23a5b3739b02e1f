#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/obstacles.hpp"
#include "model/problem.hpp"

namespace bap {

// The vessels placed so far at a terminal, with their holes. Their crane numbers are still open:
// each has the range that its neighbours, and theirs, allow. number_cranes() settles them.
//
// Invariant: no two overlap, and if each takes the lowest of its range, no two clash.
class TerminalOccupancy {
 public:
  struct Tile {
    Box box;
    int vessel, cranes;
    Stretch open;  // what its first crane may be
  };

  explicit TerminalOccupancy(const Problem& problem)
      : problem_(problem), obstacles_(problem.obstacles) {}

  const Obstacles& obstacles() const { return obstacles_; }
  std::span<const Tile> tiles() const { return tiles_; }

  // The placement must be one that it has offered, or part of a valid plan with the others.
  void add(int vessel, Placement placement);
  // Starts afresh with the vessels of a valid plan that are not `out`; none if that is empty.
  void load(const Plan& plan, std::span<const char> out);

  // The mode's cheapest placement from a time on, if that costs at most `limit`; else its start is
  // kNever. Distance counts from `aim`; of equally cheap positions it takes the nearest to that.
  Placement cheapest(const Mode& mode, Time from, Cost limit, Position aim,
                     bool only_at_aim = false);

  // The same over all modes, at the lowest of equal positions; of equal modes, the first to end.
  Placement cheapest(int vessel, Time from);

  // The boxes that it has looked at.
  double effort() const { return effort_; }

 private:
  struct Neighbour {
    Position low, high;
    int floor, ceiling;  // the first crane that is free above it, and the one beyond those below
  };

  template <class Visit>
  void for_each_during(const Box& stay, Visit visit);
  Tile tile_of(int vessel, Placement placement) const;
  void press_upward(const Tile& tile);
  void press_downward(const Tile& tile);
  Time list_neighbours(const Box& stay);
  std::optional<Position> nearest_room(const Mode& mode, Position aim);

  const Problem& problem_;
  const Obstacles obstacles_;
  std::vector<Tile> tiles_;  // in order of end
  Time longest_ = 0;         // of their stays
  std::vector<Neighbour> neighbours_;
  double effort_ = 0;
};

}  // namespace bap
