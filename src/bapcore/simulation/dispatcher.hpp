#pragma once

#include "simulation/playout.hpp"

namespace bap::simulation {

// A rule of thumb. It moors any vessel that has room, at the end of a gap, and first the one that
// delays the others least. A vessel waits only if a better place is soon free, or if it would make
// another miss its limit.
class Dispatcher {
 public:
  struct Option {
    MooringOrder mooring;
    Box box;
    Cost cost;  // its own
    Cost mark;  // the lower the better
  };

  explicit Dispatcher(Playout& playout) : playout_(playout), rules_(playout.rules) {}

  // All ways in which these vessels can moor now; in a long queue, those of the first that have
  // any.
  std::span<Option> list_options(std::span<const int> vessels);
  // Moors the best of them. False if none should moor.
  bool moor_best(std::span<const int> vessels);
  // Moors the first vessel that delays no earlier one, at its cheapest and lowest place.
  bool moor_first(std::span<const int> vessels);

 private:
  // A part of the quay and the rail that is free from some time on, if no other vessel moors.
  struct Opening {
    Time time;
    Position low, high;
    int first_crane, beyond_crane;
  };
  // A vessel that an option may delay.
  struct Rival {
    int vessel;
    Time from;
    Cost cost;
  };

  void list_places(int vessel, int mode);
  void list_openings();
  bool fits(const Mode& mode, const Opening& opening) const;
  Cost cost_beside(const Rival& rival, const Box* newcomer) const;
  Time first_room(int vessel) const;
  void add_rival(int vessel, Time from);
  bool waits_for_better(int vessel, Cost cost, int queue);
  Cost harm_of(const Option& option);

  Playout& playout_;
  const Rules& rules_;
  std::vector<Option> options_;
  std::vector<Box> boxes_;
  std::vector<Opening> openings_;
  std::vector<Rival> rivals_;
};

}  // namespace bap::simulation
