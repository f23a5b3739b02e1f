#pragma once

#include "model/crane_book.hpp"
#include "model/obstacles.hpp"
#include "model/pace.hpp"
#include "model/problem.hpp"
#include "state/traffic.hpp"
#include "support/stop.hpp"

namespace bap {

// One vessel's part of a plan. Its placement's crane is only a wish, or -1, and its profile only
// says whether it is short of cranes.
struct Visit {
  Placement placement{kNever, 0};
  Time end = 0;  // of its rectangle
  Cost cost = 0;
  // Only where cranes move.
  Time ready = 0;  // when its work is done
  Counts counts = {};
};

using Visits = std::vector<Visit>;

// Some of a problem's vessels, with their places, cranes and traffic. It knows every rule. Any
// vessel can be lifted and put back, and all changes since the last `keep` can be undone. Which
// cranes a vessel has is left open until the end.
//
// Invariant: what is placed keeps every rule but the limits, unless `put` has returned false.
class PartialPlan {
 public:
  struct Tile {
    Time begin, end;
    Position low, high;
    int vessel, cranes;
    Stretch own, open;  // what its first crane may be: by itself, and beside the others
  };

  explicit PartialPlan(const Problem& problem);

  const Problem& problem;
  const Obstacles obstacles;
  std::optional<Traffic> traffic;  // if there are resources or links
  std::optional<CraneBook> book;   // if cranes move

  const Visit& visit(int vessel) const { return visits_[vessel]; }
  const Visits& visits() const { return visits_; }
  const Mode& mode(int vessel, const Visit& own) const {
    return problem.vessels[vessel].modes[own.placement.mode];
  }
  const Mode& mode(int vessel) const { return mode(vessel, visits_[vessel]); }
  Box box(int vessel) const {
    const Placement own = visits_[vessel].placement;
    return {own.start, visits_[vessel].end, own.position, own.position + mode(vessel).length};
  }
  const CraneWork& work(const Mode& own) const { return problem.moving_cranes->works[own.work]; }
  bool is_placed(int vessel) const { return is_placed_[vessel]; }
  Time end() const { return tiles_.empty() ? 0 : tiles_.back().end; }
  Cost cost() const { return cost_ + problem.makespan_cost(end()); }

  // The boxes, bookings and runs of cranes that it has looked at.
  double effort() const;

  // Between a whole plan's placements and visits. The cranes are numbered as wished where they can.
  Visit visit_at(int vessel, Placement placement) const;
  Plan plan_of(const Visits& visits) const;

  // Its place, traffic and moving cranes must be free. False if the fixed cranes cannot be numbered
  // then; it must be lifted before anything else is put.
  bool put(int vessel, const Visit& visit);
  void lift(int vessel);
  void keep();
  void undo();
  void clear();
  std::span<const int> changed() const { return changed_; }  // since the last `keep`

  // Visits the tiles that are there between two times.
  template <class Visitor>
  void for_each_during(Time begin, Time end, Visitor visitor) {
    const auto first = first_after(begin);
    auto tile = first;
    for (; tile != tiles_.end() && tile->end - longest_ < end; ++tile) {
      if (tile->begin < end) visitor(*tile);
    }
    effort_ += static_cast<double>(4 + (tile - first));
  }

  // The rest are for a vessel that is not placed.

  // The first stay from a time on that its calendars and the traffic allow, at no particular place.
  // Its start is kNever if a linked vessel has been placed too soon for it.
  Placement first_stay(int vessel, const Mode& own, Time from) {
    return traffic ? traffic->first_stay(vessel, own, from) : Placement{own.first_start(from), 0};
  }

  // Moored vessels are obstacles already, so they ignore those and each other.
  bool ignores(const Mode& own, const Tile& tile) const {
    return own.moored && problem.vessels[tile.vessel].is_moored();
  }

  // Whether the visit's rectangle is clear of obstacles and vessels.
  bool has_place(int vessel, const Visit& visit);

  // Completes a visit whose start is allowed: as many moving cranes as there are, and its first end
  // from `earliest` on. False if it cannot always have its least cranes, or cannot leave.
  bool hurry(int vessel, Visit& visit, Time earliest = 0);

  // Likewise with the counts that the visit has, for which there must be room.
  bool follow(int vessel, Visit& visit, Time earliest = 0);

 private:
  std::vector<Tile>::iterator first_after(Time time) {
    return tiles_.begin() + count_while(tiles_, [&](const Tile& own) { return own.end <= time; });
  }

  template <int kWay, class Visitor>
  void for_each_beside(const Tile& tile, Visitor visitor);
  template <int kWay>
  void find_edge(Tile& tile);
  template <int kWay>
  void press(const Tile& tile);
  template <int kWay>
  void release(const Tile& tile);

  bool leave(int vessel, Visit& visit, Time earliest);
  void remember(int vessel);
  bool enter(int vessel);
  void withdraw(int vessel);

  Visits visits_;
  std::vector<char> is_placed_;
  std::vector<Tile> tiles_;  // in order of end
  Time longest_ = 0;         // of their stays
  Cost cost_ = 0, cost_before_ = 0;
  std::vector<int> changed_;
  Visits before_;  // in that order, like the next
  std::vector<char> was_placed_;
  double effort_ = 0;
};

}  // namespace bap
