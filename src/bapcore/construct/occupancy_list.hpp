#pragma once

#include <optional>
#include <span>
#include <vector>

#include "construct/traffic.hpp"
#include "model/obstacles.hpp"
#include "model/problem.hpp"

namespace bap {

// The vessels placed so far, with their holes. It is slower than Occupancy, but knows every rule.
// Their crane numbers are still open:
// each has the range that its neighbours, and theirs, allow. number_cranes() settles them.
//
// Invariant: no two overlap, and if each takes the lowest of its range, no two clash.
class OccupancyList {
 public:
  struct Tile {
    Box box;
    int vessel, cranes;
    Stretch open;  // what its first crane may be
  };

  explicit OccupancyList(const Problem& problem)
      : problem_(problem), obstacles_(problem.obstacles) {
    if (problem.is_coupled()) traffic_.emplace(problem);
  }

  const Obstacles& obstacles() const { return obstacles_; }
  std::span<const Tile> tiles() const { return tiles_; }

  // The placement must be one that it has offered, or part of a valid plan with the others.
  void add(int vessel, Placement placement);
  void clear();

  // The mode's first stay from a time on if the quay were empty, at no particular position. In a
  // coupled problem the vessel's predecessors must have been added, and none of its successors.
  Placement first_stay(int vessel, const Mode& mode, Time from) {
    return traffic_ ? traffic_->first_stay(vessel, mode, from)
                    : Placement{mode.first_start(from), 0};
  }

  // The mode's cheapest placement from a time on, if that costs at most `limit`; else its start is
  // kNever. Distance counts from `aim`; of equally cheap positions it takes the nearest to that.
  Placement cheapest(int vessel, const Mode& mode, Time from, Cost limit, Position aim,
                     bool only_at_aim = false);

  // The same over all modes, at the lowest of equal positions; of equal modes, the first to end.
  Placement cheapest(int vessel, Time from);

  // The boxes that it has looked at.
  double effort() const { return effort_ + (traffic_ ? traffic_->effort() : 0); }

 private:
  struct Neighbour {
    Position low, high;
    int floor, ceiling;  // the first crane that is free above it, and the one beyond those below
  };

  template <class Visit>
  void for_each_during(const Box& stay, Visit visit);
  Tile tile_of(int vessel, Placement placement) const;
  bool may_yield(const Tile& tile) const;  // whether its cranes can still be others
  void press_upward(const Tile& tile);
  void press_downward(const Tile& tile);
  Time list_neighbours(const Mode& mode, const Box& stay);
  std::optional<Position> nearest_room(const Mode& mode, Position aim);

  const Problem& problem_;
  const Obstacles obstacles_;
  std::optional<Traffic> traffic_;
  std::vector<Tile> tiles_;  // in order of end
  Time longest_ = 0;         // of their stays
  std::vector<Neighbour> neighbours_;
  double effort_ = 0;
};

}  // namespace bap
