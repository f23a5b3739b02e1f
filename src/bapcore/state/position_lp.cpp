#include "state/position_lp.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "model/cost_scale.hpp"

namespace bap {

PositionLp::PositionLp(int count, bool whole)
    : ground_(count),
      bodies_(count + 1),
      links_at_(count + 1),
      up_{1, {}, std::vector<int>(count + 1, kOutside)},
      down_{-1, {}, up_.reached_by},
      whole_(whole) {}

PositionLp::Body& PositionLp::changed(int body) {
  old_bodies_.emplace_back(body, bodies_[body]);
  return bodies_[body];
}

void PositionLp::reset(int vessel, Stretch range, Position preferred, Cost rate) {
  changed(vessel) = {range, preferred, std::clamp(preferred, range.first, range.last), rate, 0};
}

void PositionLp::undo(Mark mark) {
  for (; old_bodies_.size() > mark.bodies; old_bodies_.pop_back())
    bodies_[old_bodies_.back().first] = old_bodies_.back().second;
  for (; old_pushes_.size() > mark.pushes; old_pushes_.pop_back())
    links_[old_pushes_.back().first].push = old_pushes_.back().second;
  for (; links_.size() > mark.links; links_.pop_back()) {
    links_at_[links_.back().below].pop_back();
    links_at_[links_.back().above].pop_back();
  }
}

void PositionLp::find_last_of_groups(std::vector<int>& last) const {
  last.resize(ground_);
  std::iota(last.begin(), last.end(), 0);
  for (bool changed = true; std::exchange(changed, false);) {
    for (const auto [below, above, distance, push] : links_) {
      if (push <= 0 || below == ground_ || above == ground_ || last[below] == last[above]) continue;
      last[below] = last[above] = std::max(last[below], last[above]);
      changed = true;
    }
  }
}

Position PositionLp::slack(const Link& link) const {
  return position(link.above) - position(link.below) - link.distance;
}

// How much more it can be pushed that way before it moves.
Cost PositionLp::resistance(int index, int direction) const {
  const Body& body = bodies_[index];
  if (body.position == (direction > 0 ? body.range.last : body.range.first)) return kInfiniteCost;
  const bool away = direction * (body.position - body.preferred) >= 0;
  return (away ? body.rate : -body.rate) - direction * body.load;
}

// Returns a member that resists or is in the opposite convoy, or -1 if the whole convoy is free.
int PositionLp::gather(Convoy& convoy, int leader, const Convoy* opposite) {
  for (const int member : convoy.members) convoy.reached_by[member] = kOutside;
  convoy.members = {leader};
  convoy.reached_by[leader] = kLeader;
  for (std::size_t k = 0; k < convoy.members.size(); ++k) {
    const int body = convoy.members[k];
    if (opposite && opposite->reached_by[body] != kOutside) return body;
    // What rounding leaves of a resistance that was used up could be pushed against for ever.
    const Cost noise = whole_ ? 0 : rounding_error(bodies_[body].rate);
    if (resistance(body, convoy.direction) > noise) return body;
    effort_ += static_cast<double>(1 + links_at_[body].size());
    for (const int index : links_at_[body]) {
      const Link& link = links_[index];
      const int other = link.below + link.above - body;
      const bool ahead = (link.below == body) == (convoy.direction > 0);
      if (convoy.reached_by[other] != kOutside || (ahead ? slack(link) > 0 : link.push <= 0))
        continue;
      convoy.reached_by[other] = index;
      convoy.members.push_back(other);
    }
  }
  return -1;
}

// Moves it until it meets something, or a member's pull changes.
void PositionLp::shift(const Convoy& convoy, Position most) {
  const int direction = convoy.direction;
  for (const int member : convoy.members) {
    const Body& body = bodies_[member];
    most = std::min(
        most, direction * ((direction > 0 ? body.range.last : body.range.first) - body.position));
    if (const Position left = direction * (body.preferred - body.position); left > 0)
      most = std::min(most, left);
    for (const int index : links_at_[member]) {
      const Link& link = links_[index];
      if (convoy.reached_by[direction > 0 ? link.above : link.below] == kOutside)
        most = std::min(most, slack(link));
    }
  }
  for (const int member : convoy.members) changed(member).position += direction * most;
}

// What the links from the leader to this member can pass on. One from behind can only push less.
Cost PositionLp::most_push(const Convoy& convoy, int body) const {
  Cost most = kInfiniteCost;
  while (convoy.reached_by[body] != kLeader) {
    const Link& link = links_[convoy.reached_by[body]];
    if ((link.below == body) == (convoy.direction > 0)) most = std::min(most, link.push);
    body = link.below + link.above - body;
  }
  return most;
}

void PositionLp::add_push(const Convoy& convoy, int body, Cost amount) {
  changed(body).load += convoy.direction * amount;
  while (convoy.reached_by[body] != kLeader) {
    Link& link = links_[convoy.reached_by[body]];
    old_pushes_.emplace_back(convoy.reached_by[body], link.push);
    link.push += (link.below == body) == (convoy.direction > 0) ? -amount : amount;
    body = link.below + link.above - body;
  }
}

bool PositionLp::link(int below, int above, Position distance) {
  Link added{below, above, distance};
  while (slack(added) < 0) {
    int top = gather(up_, above, nullptr);
    if (top < 0 && up_.reached_by[below] == kOutside) {
      shift(up_, -slack(added));
      continue;
    }
    const int bottom = gather(down_, below, &up_);
    if (bottom < 0) {
      shift(down_, -slack(added));
      continue;
    }
    // Where the convoys meet, the push goes round in a ring and no body takes it.
    const bool ring = up_.reached_by[bottom] != kOutside;
    if (ring) top = bottom;
    Cost amount = std::min(most_push(up_, top), most_push(down_, bottom));
    if (!ring) amount = std::min({amount, resistance(top, 1), resistance(bottom, -1)});
    if (amount == kInfiniteCost) return false;
    add_push(up_, top, amount);
    add_push(down_, bottom, amount);
    added.push += amount;
  }
  links_at_[below].push_back(static_cast<int>(links_.size()));
  links_at_[above].push_back(static_cast<int>(links_.size()));
  links_.push_back(added);
  return true;
}

}  // namespace bap
