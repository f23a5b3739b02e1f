#pragma once

#include <vector>

#include "model/geometry.hpp"

namespace bap {

// The cheapest positions for vessels that each pay for their distance from a preferred one, given
// who lies below whom. Think of each as pulled toward its place with a constant force, and of a
// link as a rod that can only push. A new link is pushed open as far as the weaker side gives way.
//
// Invariant: only tight links push, and the forces on each vessel balance. Those are the conditions
// for the optimum of this linear programme, whose dual is a minimum-cost flow.
class PositionLp {
 public:
  struct Mark {
    std::size_t bodies, pushes, links;
  };

  // With `whole` rates, it is exact.
  PositionLp(int count, bool whole);

  // For a vessel that has no links.
  void reset(int vessel, Stretch range, Position preferred, Cost rate);

  // These return false if there is no room. Only undo() may then follow.
  bool link(int below, int above, Position distance);
  bool keep_from(int vessel, Position lowest) { return link(ground_, vessel, lowest); }
  bool keep_up_to(int vessel, Position highest) { return link(vessel, ground_, -highest); }

  Position position(int vessel) const { return bodies_[vessel].position; }

  // For each vessel, the highest number in its group: the vessels that push each other, directly or
  // through others. A group's forces balance by themselves, so its positions would be the cheapest
  // even without all other vessels. That does not hold for a part of a group.
  void find_last_of_groups(std::vector<int>& last) const;

  Mark mark() const { return {old_bodies_.size(), old_pushes_.size(), links_.size()}; }
  void undo(Mark mark);

  // The bodies and links that it has looked at.
  double effort() const { return effort_; }

 private:
  struct Body {
    Stretch range{0, 0};
    Position preferred = 0, position = 0;
    Cost rate = 0;
    Cost load = 0;  // with which its links push it up, all told
  };
  struct Link {
    int below, above;
    Position distance;
    Cost push = 0;
  };
  // The bodies that would move with one, up (1) or down (-1).
  struct Convoy {
    int direction;
    std::vector<int> members;
    std::vector<int> reached_by;  // for each body: a link, kLeader or kOutside
  };
  static constexpr int kLeader = -1, kOutside = -2;

  Position slack(const Link& link) const;
  Cost resistance(int body, int direction) const;
  int gather(Convoy& convoy, int leader, const Convoy* opposite);
  void shift(const Convoy& convoy, Position most);
  Cost most_push(const Convoy& convoy, int body) const;
  void add_push(const Convoy& convoy, int body, Cost amount);
  Body& changed(int body);

  int ground_;  // a body that stays at 0
  std::vector<Body> bodies_;
  std::vector<Link> links_;
  std::vector<std::vector<int>> links_at_;  // by body
  Convoy up_, down_;
  bool whole_;
  std::vector<std::pair<int, Body>> old_bodies_;
  std::vector<std::pair<int, Cost>> old_pushes_;
  double effort_ = 0;
};

}  // namespace bap
