#pragma once

#include "moving/shaping.hpp"

namespace bap::moving {

// Puts a vessel in at its cheapest start and place, given the cranes that the others leave. Its
// neighbours are pushed along the quay where that pays.
class Inserter {
 public:
  // How one insertion departs from the cheapest.
  struct Variation {
    Cost noise = 0;       // up to so much is added to each choice
    double slowness = 0;  // how far it is slowed, as a share of the time that its place is free
    bool may_push = true;
  };

  Inserter(Terminal& terminal, Random& random, Stop& stop)
      : terminal_(terminal), shaper_(terminal), random_(random), pacer_(stop) {}

  // False if that would add `ceiling` or more to the cost, or if the run is stopped. The terminal's
  // changes must then be undone.
  bool insert(int vessel, Cost ceiling, Variation variation);

  // These keep the terminal sound, and never raise its cost.
  void speed_up(int vessel);
  // Towards its preferred position. False if the changes must be undone, for lack of reach.
  bool slide(int vessel);

 private:
  struct Move {
    int vessel;
    Position position;
  };

  std::optional<Position> allowed(const Mode& mode, Position position, int direction) const;
  Position position_of(int vessel) const;
  bool push(int vessel, Position position, int direction);
  Cost make_room(int vessel, const Mode& mode, const Box& box);
  bool commit_moves();
  void try_position(int vessel, Placement placement, Cost base);
  Time try_start(int vessel, int mode, Time start, Cost base);
  bool is_past_all(Time start);

  Terminal& terminal_;
  Shaper shaper_;
  Random& random_;
  Pacer pacer_;

  std::optional<std::int64_t> horizon_;
  Variation variation_;
  Cost least_ = 0;  // with its noise
  bool lacked_cranes_ = false;
  Visit best_, trial_;
  std::vector<Move> moves_;
  std::vector<int> queue_;
  std::vector<Position> positions_;
};

}  // namespace bap::moving
