#pragma once

#include <optional>
#include <utility>

#include "construct/traffic.hpp"
#include "model/obstacles.hpp"
#include "moving/crane_book.hpp"
#include "support/stop.hpp"

namespace bap::moving {

// One vessel's part of a plan.
struct Visit {
  Placement placement{};
  Time end = 0;    // of its rectangle
  Time ready = 0;  // when its work is done
  Counts counts;
  Cost cost = 0;
  bool is_short = false;  // it has moored, and cannot have its least cranes; that is a miss
};
using Visits = std::vector<Visit>;

// The vessels that are placed in a part of time, with their quay, cranes and traffic. Any vessel
// can be lifted and put back, and all changes since the last `keep` can be undone.
//
// Invariant: all that is placed keeps every rule but the limits, if only what `can_hold` and
// `hurry` have allowed is put in.
class Terminal {
 public:
  Terminal(const Problem& problem, const Obstacles& obstacles, Time from, Time until);

  const Problem& problem;
  const MovingCranes& cranes;
  const Obstacles& obstacles;
  const Time from, until;  // no rectangle may be moved beyond these

  const Visit& visit(int vessel) const { return visits_[vessel]; }
  const Box& box(int vessel) const { return boxes_[vessel]; }
  const Mode& mode(int vessel, const Visit& own) const {
    return problem.vessels[vessel].modes[own.placement.mode];
  }
  const Mode& mode(int vessel) const { return mode(vessel, visits_[vessel]); }
  const CraneWork& work(const Mode& own) const { return cranes.works[own.work]; }
  Time begin_of_work(const Mode& own, Time start) const { return std::max(start, work(own).since); }
  bool is_placed(int vessel) const { return states_[vessel] != State::kAbsent; }
  bool is_movable(int vessel) const { return states_[vessel] == State::kMovable; }
  Cost cost() const { return cost_; }  // of the movable vessels, without the makespan
  Work effort() const;

  void put(int vessel, const Visit& visit, bool is_movable = true);
  void lift(int vessel);
  void keep();
  void undo();
  std::span<const int> changed() const { return changed_; }  // since the last `keep`

  // Visits the placed vessels whose rectangles are there between two times.
  template <class Visitor>
  void for_each_during(Time begin, Time end, Visitor visitor) {
    const int first = bucket_of(begin),
              last = std::min<int>(bucket_of(end - 1), buckets_.size() - 1);
    for (int bucket = first; bucket <= last; ++bucket) {
      for (const int vessel : buckets_[bucket]) {
        const Box& own = boxes_[vessel];
        if (own.begin < end && begin < own.end &&
            (bucket == first || first_buckets_[vessel] == bucket))
          visitor(vessel);
      }
      effort_ += static_cast<double>(2 + buckets_[bucket].size());
    }
  }

  // The rest are for a vessel that is not placed.

  // The first start from a time on that its calendar and the traffic allow; kNever if a linked
  // vessel has been placed too soon for it.
  Time first_start(int vessel, const Mode& own, Time time);
  // Whether the rectangle is clear of obstacles, and of all vessels or only those that cannot move.
  bool can_hold(const Mode& own, const Box& box, bool may_push = false);
  // Gives the visit as many cranes as there are from its start on, and so its end and cost. False
  // if it cannot always have its least, or cannot leave.
  bool hurry(int vessel, Visit& visit);
  // Likewise with the counts that the visit has, which must fit, and no end before `earliest`.
  bool follow(int vessel, Visit& visit, Time earliest = 0);

  CraneBook book;

 private:
  enum class State : char { kAbsent, kFixed, kMovable };

  int bucket_of(Time time) const { return std::max(0, time - from) / bucket_length_; }
  bool leave(int vessel, Visit& visit, Time earliest);
  void remember(int vessel);
  void enter(int vessel, State state);
  void withdraw(int vessel);

  std::optional<Traffic> traffic_;  // if there are resources or links
  Visits visits_;
  std::vector<Box> boxes_;
  std::vector<State> states_;
  Cost cost_ = 0;

  const Time bucket_length_;
  std::vector<std::vector<int>> buckets_;
  std::vector<int> first_buckets_;  // by vessel

  std::vector<int> changed_;
  Visits before_;  // in that order
  std::vector<State> states_before_;
  Cost cost_before_ = 0;
  double effort_ = 0;
};

}  // namespace bap::moving
