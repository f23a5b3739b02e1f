#pragma once

#include "state/partial_plan.hpp"
#include "state/shaping.hpp"
#include "support/random.hpp"

namespace bap {

// Puts a vessel into a partial plan at its cheapest start, place and mode.
class Inserter {
 public:
  // As they stand, these give Algorithm 1: of equally cheap placements, the first to end and then
  // the lowest.
  struct Terms {
    Cost ceiling = kInfiniteCost;  // it must cost less
    Time from = 0;                 // or its latest start if that is sooner,
    bool may_miss_for_it = false;  // unless this is set
    // If set, it keeps that position and number of cranes, and does not miss.
    std::optional<Placement> wish = {};
    Cost noise = 0;         // up to so much is added for an untidy place, partly by chance
    double slowness = 0;    // with moving cranes, as a share of the time that its place is free
    bool may_push = false;  // its neighbours along the quay
  };

  Inserter(PartialPlan& plan, Random random);

  // There may be no such placement, or none before the pacer is due. A push may also spoil the plan
  // for lack of cranes, and its changes must then be undone.
  enum class Outcome { kPlaced, kNotFound, kSpoilt };
  Outcome try_to_insert(int vessel, const Terms& terms, Pacer& pacer);
  bool insert(int vessel, const Terms& terms, Pacer& pacer) {
    return try_to_insert(vessel, terms, pacer) == Outcome::kPlaced;
  }

  // At exactly that start and place. False, having done nothing, if it cannot have those.
  bool put_at(int vessel, Placement placement);

  // Gives the vessel the moving cranes that are left, or an earlier way out, if that gains.
  void speed_up(int vessel);

  // Towards its preferred position. False if the changes must be undone, for lack of reach.
  bool slide(int vessel);

  double effort() const { return effort_ + plan_.effort(); }

 private:
  // A vessel or an obstacle that is there during the stay in hand.
  struct Neighbour {
    Position low, high;
    Time end;
    int floor, ceiling;  // the first crane that is free above it, and the one beyond those below
  };

  struct Move {
    int vessel;
    Position position;
  };

  std::optional<Position> allowed(const Mode& mode, Position position, int direction) const;
  Position position_of(int vessel) const;
  bool push(int vessel, Position position, int direction);
  Cost cost_of_moves() const;
  Cost make_room(const Mode& mode, const Box& box);
  bool commit_moves();

  Time list_neighbours(const Mode& mode, const Box& stay);
  double untidiness(const Mode& mode, Position position, Position spare, Time early);
  void try_position(Position position, bool is_free, double untidiness);
  void try_gap(Position floor, Time below, const Neighbour& above, Stretch cranes);
  Time try_stay();
  void try_mode(int mode, Pacer& pacer);

  PartialPlan& plan_;
  Shaper shaper_;
  Random random_;
  const Cost least_rate_;
  const Position bin_;                // the width of each entry of the next
  std::vector<double> demand_below_;  // what is asked of the quay up to there, 1 a bin on average
  double effort_ = 0, paced_ = 0;

  // The insertion in hand.
  int vessel_ = 0;
  Terms terms_;
  const Mode* mode_ = nullptr;
  Placement stay_{};
  Time stay_end_ = 0;
  Cost stay_cost_ = 0, drift_ = 0;
  bool lacked_cranes_ = false, may_push_ = false;
  std::pair<Cost, Time> least_;  // with its noise, and its end
  Visit best_, trial_;
  std::vector<Neighbour> neighbours_;
  std::vector<Move> moves_;
};

}  // namespace bap
