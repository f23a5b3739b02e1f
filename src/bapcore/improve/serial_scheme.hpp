#pragma once

#include <span>
#include <vector>

#include "construct/skyline.hpp"
#include "state/traffic.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// Places the events of a coupled problem one by one, each at its first possible time. Resources
// are used wherever they are free, but a vessel never goes before one that was placed at its part
// of the quay earlier.
class SerialScheme {
 public:
  // How a vessel comes by its place.
  enum class PlaceKeeping : char {
    kFirm,    // it has the one in `plan`
    kLight,   // unless a corner is cheaper
    kNear,    // the best mode at that position, or else the best corner
    kRandom,  // any corner that is free about as soon as the first
  };

  SerialScheme(const Problem& problem, Random& random);

  Plan plan;  // the wishes of the vessels to come, and the placements of the others
  std::vector<PlaceKeeping> keeping;  // by vessel
  std::vector<Time> floors;           // by event: a time before which it is not to be

  void clear();
  // Places the event, after all that it depends on. False if those depend on it in turn, or a
  // vessel cannot stay until it may leave; the scheme must then be taken back.
  bool place(int event);
  // For an event whose time and place are known to fit.
  void repeat(int event, Time time);

  // Whether a vessel has moored where this one has yet to leave. That is no point to go back to.
  bool is_followed(int vessel);
  // There is one such point.
  void save();
  void restore();

  std::span<const int> order() const { return order_; }  // of the events placed
  std::span<const int> alongside() const { return alongside_; }
  Time time(int event) const { return traffic_.time(event); }
  bool is_placed(int event) const { return time(event) != Traffic::kAbsent; }
  const Mode& mode(int vessel) const { return problem_.vessels[vessel].modes[plan[vessel].mode]; }
  Work work() const;

 private:
  bool follow_links(int event);
  void choose_place(int vessel);
  Placement random_corner(const Vessel& vessel);
  void list_in_the_way(int vessel);
  bool clear_the_place(int vessel);
  bool moor_before_they_leave(int vessel);
  bool find_cranes(int vessel, Time& start);
  bool moor(int vessel);
  bool leave(int vessel);
  bool may_stay(int vessel) const;
  void note(int event, Time time);
  void raise(Box box);

  const Problem& problem_;
  Random& random_;
  const Obstacles obstacles_;
  Traffic traffic_;
  std::vector<int> order_;
  Skyline skyline_, saved_skyline_;               // those alongside count until they are ready
  std::vector<int> alongside_, saved_alongside_;  // started, but not ended
  std::vector<int> in_the_way_;
  std::size_t saved_ = 0;
  std::vector<char> pending_;  // by event: it waits for others to be placed
  int depth_ = 0;
  Work work_ = 0;
};

}  // namespace bap
