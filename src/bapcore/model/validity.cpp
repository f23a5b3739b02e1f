#include "model/validity.hpp"

#include <map>

#include "model/crane_book.hpp"
#include "model/obstacles.hpp"
#include "model/pace.hpp"

namespace bap {
namespace {

// Boxes that do not clash, by position. One that has left is dropped when it is next met.
class Alongside {
 public:
  // Boxes must come in order of begin. Positions and cranes both ascend along the quay, so a box
  // that is clear of the nearest on each side is clear of all.
  bool admits(const Box& box) {
    auto above = boxes_.lower_bound(box.low);
    while (above != boxes_.end() && above->second.end <= box.begin) above = boxes_.erase(above);
    if (above != boxes_.end() && above->second.clashes(box)) return false;
    while (above != boxes_.begin()) {
      const auto below = std::prev(above);
      if (below->second.clashes(box)) return false;
      if (below->second.end > box.begin) break;
      boxes_.erase(below);
    }
    boxes_.emplace_hint(above, box.low, box);
    return true;
  }

 private:
  std::map<Position, Box> boxes_;
};

bool suits(const Mode& mode, Placement placement) {
  const Time end = mode.box(placement).end;
  if (placement.hold < 0 || (placement.hold > 0 && !mode.coupled) ||
      (mode.exits && mode.exits->next_open(end) != end))
    return false;
  return mode.allows(placement.position) && mode.first_start(placement.start) == placement.start &&
         mode.allows_cranes(placement);
}

bool keeps_links(const Problem& problem, const Plan& plan) {
  const auto box = [&](int i) { return problem.vessels[i].box(plan[i]); };
  return std::ranges::all_of(problem.links, [&](Link link) {
    const Box later = box(vessel_of(link.to));
    return (is_end(link.to) ? later.end : later.begin) >=
           (link.from == Link::kTimeZero ? 0 : box(link.from).end) + link.lag;
  });
}

// What begins or ends at one time. Fixed bookings may conflict among themselves.
struct Change {
  Time time;
  int sign, amount;
  bool is_fixed;
};

bool is_enough(const Resource& resource, std::vector<Change> changes) {
  for (const Resource::Level& level : resource.levels) changes.push_back({level.from, 0, 0, true});
  std::ranges::sort(changes, {}, &Change::time);
  auto level = resource.levels.begin();
  int load = 0, users[2] = {}, own_users[2] = {};  // by direction
  for (std::size_t k = 0; k < changes.size(); ++k) {
    const auto [time, sign, amount, is_fixed] = changes[k];
    load += sign * amount;
    users[amount < 0] += sign;
    own_users[amount < 0] += is_fixed ? 0 : sign;
    if (k + 1 < changes.size() && changes[k + 1].time == time) continue;
    while (level + 1 != resource.levels.end() && level[1].from <= time) ++level;
    const bool is_alone = users[0] == 1 && level + 1 == resource.levels.end();
    if (resource.one_way ? (own_users[0] && users[1]) || (own_users[1] && users[0])
                         : own_users[0] && load > level->capacity && !is_alone)
      return false;
  }
  return true;
}

bool keeps_resources(const Problem& problem, const Plan& plan) {
  const std::vector<Resource>& resources = problem.coupling->resources;
  std::vector<std::vector<Change>> changes(resources.size());
  const auto add = [&](const Booking& booking, bool is_fixed) {
    if (booking.end <= booking.begin) return;
    changes[booking.resource].push_back({booking.begin, 1, booking.amount, is_fixed});
    changes[booking.resource].push_back({booking.end, -1, booking.amount, is_fixed});
  };
  for (const Booking& booking : problem.bookings) add(booking, true);
  for (int i = 0; i < problem.size(); ++i) {
    const Box stay = problem.vessels[i].box(plan[i]);
    for (const Use& use : problem.vessels[i].modes[plan[i].mode].uses)
      add(use.booking(stay.begin, stay.end), false);
  }
  for (std::size_t r = 0; r < resources.size(); ++r) {
    if (!is_enough(resources[r], std::move(changes[r]))) return false;
  }
  return true;
}

bool has_moving_cranes(const Problem& problem, const Plan& plan, Period during) {
  const MovingCranes& cranes = *problem.moving_cranes;
  std::optional<CraneBook> book;
  for (const int i : order_by_start(plan)) {
    const Mode& mode = problem.vessels[i].modes[plan[i].mode];
    const Box stay = mode.box(plan[i]);
    // Runs of one period press on each other through others, even if they do not meet.
    if (stay.end + cranes.interval <= during.first || stay.begin - cranes.interval > during.last)
      continue;
    if (!book) book.emplace(cranes, stay.begin, problem.crane_bookings);
    const auto [work, position, begin, ready, counts] = crane_booking(cranes, mode, plan[i]);
    const Spot& spot = cranes.works[work].spot_at(position);
    const CraneBook::Site site(cranes.works[work], position);
    if (position < spot.first || position > spot.last || ready > stay.end - cranes.buffer ||
        (std::ranges::count(*counts, 0) > 0) != plan[i].is_short() ||
        !book->has_room(site, begin, ready, *counts))
      return false;
    book->add(i, site, begin, ready, *counts);
  }
  return true;
}

}  // namespace

bool fits(const Problem& problem, const Plan& plan, Period during) {
  if (std::ssize(plan) != problem.size()) return false;
  std::vector<Box> taken = problem.obstacles;
  for (int i = 0; problem.is_coupled() && i < problem.size(); ++i) {
    if (problem.vessels[i].is_moored()) taken.push_back(problem.vessels[i].box(plan[i]));
  }
  const Obstacles obstacles(std::move(taken));
  Alongside all, with_cranes;
  for (const int i : order_by_start(plan)) {
    const Mode& mode = problem.vessels[i].modes.at(plan[i].mode);
    const Box box = mode.box(plan[i]);
    if (!suits(mode, plan[i])) return false;
    if (!mode.moored && (obstacles.clash_with(box) || !all.admits(box) ||
                         (box.has_cranes() && !with_cranes.admits(box))))
      return false;
  }
  return !problem.is_coupled() ||
         (keeps_links(problem, plan) && keeps_resources(problem, plan) &&
          (!problem.moving_cranes || has_moving_cranes(problem, plan, during)));
}

}  // namespace bap
