#include "improve/serial_scheme.hpp"

#include <utility>

namespace bap {
namespace {

constexpr int kDeepestDependence = 200;  // keeps the recursion within a small thread stack
constexpr Work kEventWork = 0.09, kCornerWork = 0.05, kBookingWork = 0.005;

}  // namespace

SerialScheme::SerialScheme(const Problem& problem, Random& random)
    : keeping(problem.size()),
      floors(2 * problem.vessels.size()),
      problem_(problem),
      random_(random),
      obstacles_(problem.obstacles),
      traffic_(problem),
      skyline_(problem.width()),
      saved_skyline_(skyline_),
      pending_(floors.size()) {}

Work SerialScheme::work() const { return work_ + kBookingWork * traffic_.effort(); }

void SerialScheme::clear() {
  saved_ = 0;
  saved_skyline_ = Skyline(problem_.width());
  saved_alongside_.clear();
  restore();
}

void SerialScheme::save() {
  saved_ = order_.size();
  saved_skyline_ = skyline_;
  saved_alongside_ = alongside_;
}

void SerialScheme::restore() {
  traffic_.undo(saved_);
  order_.resize(saved_);
  skyline_ = saved_skyline_;
  alongside_ = saved_alongside_;
}

bool SerialScheme::place(int event) {
  if (is_placed(event)) return true;
  if (pending_[event] || depth_ > kDeepestDependence) return false;
  pending_[event] = true, ++depth_;
  const bool placed = is_end(event) ? leave(vessel_of(event)) : moor(vessel_of(event));
  pending_[event] = false, --depth_;
  return placed;
}

void SerialScheme::repeat(int event, Time time) {
  const int i = vessel_of(event);
  is_end(event) ? traffic_.leave(i, mode(i), time) : traffic_.moor(i, mode(i), time);
  note(event, time);
}

// All but the bookings.
void SerialScheme::note(int event, Time time) {
  const int i = vessel_of(event);
  work_ += kEventWork;
  order_.push_back(event);
  if (is_end(event)) {
    plan[i].hold = time - mode(i).end(plan[i].start);
    std::erase(alongside_, i);
    if (plan[i].hold > 0) raise(mode(i).box(plan[i]));
  } else {
    plan[i].start = time, plan[i].hold = 0;
    alongside_.push_back(i);
    raise(mode(i).box(plan[i]));
  }
}

// A vessel's end may be noted after its successor's start, and moored ones may overlap. So the
// skyline is raised only where it is lower.
void SerialScheme::raise(Box box) {
  for (std::size_t k = 0; skyline_.steps()[k].from < box.high; ++k) {
    const Step* const step = skyline_.steps() + k;
    if (step[1].from <= box.low || step->free <= box.end) continue;
    const Box above{box.begin, box.end, step[1].from, box.high};
    if (box.high = step->from; above.low < above.high) raise(above);
    break;
  }
  if (box.low < box.high) skyline_.raise(box);
}

bool SerialScheme::follow_links(int event) {
  for (const Link& link : traffic_.links_into(event)) {
    if (link.from != Link::kTimeZero && !place(end_event(link.from))) return false;
  }
  return true;
}

Placement SerialScheme::random_corner(const Vessel& vessel) {
  const int m = random_.below(static_cast<int>(vessel.modes.size()));
  const Mode& own = vessel.modes[m];
  Placement best{kNever, 0};
  Time least = std::numeric_limits<Time>::max();
  const auto offer = [&](Placement corner) {
    const Time blurred = corner.start + random_.below(2 + own.duration / 2);
    if (blurred < least) least = blurred, best = {corner.start, corner.position, m};
  };
  for_each_corner(skyline_.steps(), own, obstacles_, offer);
  if (own.distance_rate > 0) {
    const Position position = own.nearest_in(own.stretch_at(own.preferred));
    offer({start_at(skyline_.steps(), own, position, obstacles_), position});
  }
  best.crane = random_.next() & 1 ? own.lowest_crane : own.highest_crane;
  return best;
}

void SerialScheme::choose_place(int i) {
  const Vessel& vessel = problem_.vessels[i];
  const Mode& first = vessel.modes[0];
  const bool has_one_place = vessel.modes.size() == 1 && !first.is_terminal() &&
                             first.lowest() + first.length == first.highest();
  if (has_one_place) plan[i].position = first.lowest();
  if (keeping[i] == PlaceKeeping::kFirm || has_one_place) return;
  const Step* const sky = skyline_.steps();
  const Position wish = plan[i].position;
  Placement chosen = plan[i];
  if (keeping[i] == PlaceKeeping::kLight) {
    chosen.start = start_at(sky, mode(i), wish, obstacles_), chosen.hold = 0;
    if (vessel.cost(chosen) <= 0) return;
  } else {
    chosen = keeping[i] == PlaceKeeping::kNear ? best_at(sky, vessel, wish, obstacles_)
                                               : random_corner(vessel);
    if (keeping[i] == PlaceKeeping::kNear) chosen.crane = plan[i].crane;
  }
  if (chosen.start == kNever || keeping[i] == PlaceKeeping::kLight) {
    const Placement corner = best_corner(sky, vessel, obstacles_, wish);
    if (chosen.start == kNever || vessel.cost(corner) < vessel.cost(chosen)) chosen = corner;
  }
  work_ += kCornerWork * static_cast<double>(vessel.modes.size() + skyline_.size() / 2);
  plan[i] = chosen;
}

void SerialScheme::list_in_the_way(int i) {
  const Position low = plan[i].position, high = low + mode(i).length;
  in_the_way_.clear();
  for (const int other : alongside_) {
    if (plan[other].position < high && low < plan[other].position + mode(other).length)
      in_the_way_.push_back(other);
  }
}

bool SerialScheme::is_followed(int i) {
  list_in_the_way(i);
  return std::ranges::any_of(in_the_way_, [&](int other) {
    return other != i && !(mode(i).moored && mode(other).moored);
  });
}

bool SerialScheme::clear_the_place(int i) {
  while (list_in_the_way(i), !in_the_way_.empty()) {
    if (!place(end_event(in_the_way_[0]))) return false;
  }
  return true;
}

// A vessel may be in the channel before those at its place have left, and they must then wait for
// it. Returns false, having done nothing, if they could not leave in time that way.
bool SerialScheme::moor_before_they_leave(int i) {
  list_in_the_way(i);
  const auto is_simple = [&](int other) {
    return traffic_.links_into(end_event(other)).empty() && !pending_[end_event(other)];
  };
  if (in_the_way_.empty() || mode(i).cranes > 0 || !std::ranges::all_of(in_the_way_, is_simple))
    return false;
  Time start = start_at(skyline_.steps(), mode(i), plan[i].position, obstacles_);
  for (Time tried = -1; start != tried;) {
    tried = start = traffic_.first_start(i, mode(i), std::max(start, floors[start_event(i)]));
    start = obstacles_.first_clear_start(mode(i), {start, plan[i].position});
  }
  const std::size_t mark = traffic_.mark();
  traffic_.moor(i, mode(i), start);
  for (const int other : in_the_way_) {
    const Mode& own = mode(other);
    const Time end = traffic_.first_end(other, own, plan[other].start, floors[end_event(other)]);
    if (end <= start) plan[other].hold = end - own.end(plan[other].start);
    if (end > start || !may_stay(other)) return traffic_.undo(mark), false;
    traffic_.leave(other, own, end);
  }
  note(start_event(i), start);
  for (const int other : in_the_way_) note(end_event(other), time(end_event(other)));
  return true;
}

bool SerialScheme::may_stay(int i) const {
  return plan[i].hold == 0 || mode(i).moored || !obstacles_.clash_with(mode(i).box(plan[i]));
}

// Gives the vessel the cranes nearest to its wish, or else puts its start off until a neighbour has
// left. False if that neighbour cannot leave.
bool SerialScheme::find_cranes(int i, Time& start) {
  const Mode& own = mode(i);
  const Position position = plan[i].position;
  Stretch range = own.reaching(position, own.first_cranes());
  if (range.empty()) return false;
  Time retry = kNever;
  int leaving = -1;
  const auto keep_clear_of = [&](const Box& box, int vessel) {
    if (!box.has_cranes()) return;
    own.keep_clear_of(box, position, range);
    if (box.end < retry) retry = box.end, leaving = vessel;
  };
  obstacles_.for_each_during(own.box({start, position}),
                             [&](const Box& b) { keep_clear_of(b, -1); });
  for (const int event : order_) {
    const int other = vessel_of(event);
    if (is_end(event) || (is_placed(end_event(other)) && time(end_event(other)) <= start)) continue;
    keep_clear_of(mode(other).box(plan[other]), other);
  }
  work_ += kBookingWork * static_cast<double>(order_.size());
  if (range.first <= range.last) {
    plan[i].crane = std::clamp(plan[i].crane, range.first, range.last);
    return true;
  }
  if (leaving >= 0 && !is_placed(end_event(leaving)))
    return place(end_event(leaving)) && (start = -1, true);
  start = retry;
  return true;
}

bool SerialScheme::moor(int i) {
  const int event = start_event(i);
  if (!follow_links(event)) return false;
  if (problem_.vessels[i].is_moored()) {
    plan[i].crane = mode(i).lowest_crane;
    const Time start = traffic_.first_start(i, mode(i), 0);
    return repeat(event, start), true;
  }
  choose_place(i);
  if (mode(i).cranes == 0) plan[i].crane = 0;
  if (moor_before_they_leave(i)) return true;
  Time start = -1;  // which also stands for: others have been placed meanwhile
  for (Time tried = -2; start != tried;) {
    if (start < 0) {
      if (!clear_the_place(i)) return false;
      start = std::max(floors[event],
                       start_at(skyline_.steps(), mode(i), plan[i].position, obstacles_));
    }
    tried = start = traffic_.first_start(i, mode(i), start);
    if (!obstacles_.empty())
      start = obstacles_.first_clear_start(mode(i), {start, plan[i].position});
    if (mode(i).cranes > 0 && start == tried && !find_cranes(i, start)) return false;
  }
  return repeat(event, start), true;
}

bool SerialScheme::leave(int i) {
  const int event = end_event(i);
  if (!place(start_event(i)) || !follow_links(event)) return false;
  const Time end = traffic_.first_end(i, mode(i), plan[i].start, floors[event]);
  if (end == kNever) return false;
  repeat(event, end);
  return may_stay(i);
}

}  // namespace bap
