#pragma once

#include <span>
#include <vector>

#include "beam/ways.hpp"
#include "model/vessel.hpp"
#include "terminal/convex_cost.hpp"

namespace bap::terminal {

// A row is a lineup for a terminal: the vessels alongside, in their order along the quay. Both
// their positions and their cranes are still open. A vessel that leaves hands its cost on to its
// neighbours, who would have had to push it; so a row knows what any positions would cost the whole
// partial plan.
struct Member {
  int way;
  Time end;
  Position length;
  int cranes;
  Stretch range;    // of its position
  Stretch rail;     // of its first crane
  Position pitch;   // the least distance from the previous one's position to its own
  int crane_pitch;  // the same in cranes, from the previous one that has any
  ConvexCost position_cost;
};

using Row = std::vector<Member>;

// A way into a gap of a row. Vessels that have left may hold the two neighbours further apart than
// the newcomer needs; it must then settle how much of that spare length and cranes is below it.
struct Entry {
  int way;
  Time start;
  int gap;  // the number of members below it
  Stretch range, rail;
  Position spare_below;
  int spare_cranes_below;
};

// These return what the row's least cost has passed on to the past, where it can no longer change.
float depart(Row& row, int index);
// That is infinite if the cranes do not reach.
float enter(Row& row, const Entry& entry, const beam::Ways& ways);

// The member that leaves first.
int first_to_leave(const Row& row);

// What a newcomer to one gap is up against. Its costs are on top of the row's least.
struct Opening {
  Position floor, ceiling;
  Position apart;  // the least length between the two neighbours
  int crane_floor, crane_ceiling, cranes_apart;
  Ramp<-1> below;  // by the top of the neighbour below
  Ramp<1> above;   // by the position of the one above
  float base;      // the rise if neither ramp is climbed; not above 0
};

// The row's cheapest positions, and its gaps.
struct RowOptimum {
  float cost = 0;
  std::vector<Position> positions;
  std::vector<Opening> openings;

  void take(const Row& row);
};

}  // namespace bap::terminal
