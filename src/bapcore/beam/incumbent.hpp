#pragma once

#include <vector>

#include "beam/level.hpp"

namespace bap::beam {

// Follows the best known plan through the beam. It is always one node of the level, and then the
// remainder of the plan that the search began with, perhaps mirrored. When a cheaper node has the
// same vessels and the remainder fits behind it, the incumbent moves there. That recombines plans.
//
// Invariant: with the vessels of its node at positions_, the remainder overlaps none of them.
class IncumbentPath {
 public:
  // A plan that is not valid is not followed: there is then no node until the last level.
  IncumbentPath(const Setting& setting, Plan plan, bool valid);

  bool exists() const { return node_ >= 0; }
  int node() const { return node_; }

  // The move that gives this vessel, the first of the remainder, exactly its placement. It must be
  // the first to enter the next level.
  Move step(const Level& level, int vessel);

  // `placed` is the number of vessels in each node of the level.
  void adopt_better_beginning(const Level& level, int placed);

 private:
  Placement placement_of(int vessel, bool mirrored) const;
  bool remainder_fits(const Node& node, Lineup lineup, bool mirrored);

  const Setting& setting_;
  const Plan plan_;
  std::vector<Time> later_end_;  // the last departure in plan_ from each vessel on
  int node_;
  bool mirrored_ = false;
  std::vector<Position> positions_;  // by way
  std::vector<Position> fitted_;     // by place in the lineup last tried
};

}  // namespace bap::beam
