#include "moving/insertion.hpp"

namespace bap::moving {
namespace {

constexpr int kMostPushed = 10;  // vessels, for one insertion

}  // namespace

// The nearest position in a direction, which is -1 or 1, that the mode and the bollards allow.
std::optional<Position> Inserter::allowed(const Mode& mode, Position position,
                                          int direction) const {
  const CraneWork& work = terminal_.work(mode);
  const Position first = mode.lowest(), last = mode.highest() - mode.length;
  if (direction < 0 ? position < first : position > last) return std::nullopt;
  position = std::clamp(position, first, last);
  const Spot* const spot = &work.spot_at(position);
  if (position < spot->first && direction < 0 && spot == work.spots.data()) return std::nullopt;
  if (position < spot->first) position = direction > 0 ? spot->first : spot[-1].last;
  if (position > spot->last && direction > 0) return std::nullopt;
  position = std::min(position, spot->last);
  return mode.allows(position) ? std::optional(position) : std::nullopt;
}

Position Inserter::position_of(int vessel) const {
  const auto move = std::ranges::find(moves_, vessel, &Move::vessel);
  return move == moves_.end() ? terminal_.box(vessel).low : move->position;
}

// Notes that the vessel goes at least to this position, and that those beyond it give way.
bool Inserter::push(int vessel, Position position, int direction) {
  const Mode& mode = terminal_.mode(vessel);
  const std::optional<Position> found = allowed(mode, position, direction);
  if (!found || !terminal_.is_movable(vessel) || mode.moored) return false;
  if (const auto move = std::ranges::find(moves_, vessel, &Move::vessel); move == moves_.end()) {
    moves_.push_back({vessel, *found});
  } else if ((move->position - terminal_.box(vessel).low) * direction > 0) {
    move->position = *found;
  } else {
    return false;
  }
  const Box old = terminal_.box(vessel), box{old.begin, old.end, *found, *found + mode.length};
  if (std::ssize(moves_) > kMostPushed || terminal_.obstacles.clash_with(box)) return false;
  bool fits = true;
  terminal_.for_each_during(box.begin, box.end, [&](int other) {
    const Box& own = terminal_.box(other);
    if (!fits || (own.low - old.low) * direction <= 0) return;
    const Position edge = direction > 0 ? box.high : box.low - (own.high - own.low);
    if ((edge - position_of(other)) * direction > 0) fits = push(other, edge, direction);
  });
  return fits;
}

// What the moves cost that clear the box; infinite if there are none.
Cost Inserter::make_room(int vessel, const Mode& mode, const Box& box) {
  moves_.clear();
  if (box.end > terminal_.until || (!mode.moored && terminal_.obstacles.clash_with(box)))
    return kInfiniteCost;
  bool fits = true;
  terminal_.for_each_during(box.begin, box.end, [&](int other) {
    const Box& own = terminal_.box(other);
    if (!fits || other == vessel || (mode.moored && terminal_.mode(other).moored)) return;
    const int direction = own.low + own.high > box.low + box.high ? 1 : -1;
    const Position edge = direction > 0 ? box.high : box.low - (own.high - own.low);
    if ((edge - position_of(other)) * direction > 0)
      fits = variation_.may_push && push(other, edge, direction);
  });
  if (!fits) return kInfiniteCost;
  Cost rise = 0;
  for (const auto [other, position] : moves_) {
    const Mode& own = terminal_.mode(other);
    const Box& old = terminal_.box(other);
    if (Box{old.begin, old.end, position, position + own.length}.overlaps(box))
      return kInfiniteCost;
    rise += own.distance_cost(position) - own.distance_cost(old.low);
  }
  return rise;
}

bool Inserter::commit_moves() {
  for (const auto [vessel, position] : moves_) {
    const Mode& mode = terminal_.mode(vessel);
    terminal_.lift(vessel);
    trial_ = terminal_.visit(vessel);
    trial_.cost += mode.distance_cost(position) - mode.distance_cost(trial_.placement.position);
    trial_.placement.position = position;
    terminal_.put(vessel, trial_);
  }
  return std::ranges::all_of(moves_, [&](Move move) {
    const Visit& own = terminal_.visit(move.vessel);
    return own.counts.empty() || terminal_.book.is_sound(own.placement.start, own.ready);
  });
}

void Inserter::try_position(int vessel, Placement placement, Cost base) {
  const Mode& mode = terminal_.problem.vessels[vessel].modes[placement.mode];
  base += mode.distance_cost(placement.position);
  const Cost noise = variation_.noise * random_.unit();
  if (base + noise >= least_) return;
  Box box = mode.box(placement);
  Cost pushing = make_room(vessel, mode, box);
  if (!(base + noise + pushing < least_)) return;
  trial_.placement = placement;
  const bool can_leave = terminal_.hurry(vessel, trial_);
  lacked_cranes_ |= !can_leave || trial_.end > box.end;
  if (!can_leave) return;
  if (trial_.end > box.end) box.end = trial_.end, pushing = make_room(vessel, mode, box);
  if (const Cost total = trial_.cost + noise + pushing; total < least_) {
    least_ = total;
    std::swap(best_, trial_);
  }
}

// Returns the next start that may do better.
Time Inserter::try_start(int vessel, int m, Time start, Cost base) {
  const Mode& mode = terminal_.problem.vessels[vessel].modes[m];
  const std::vector<Spot>& spots = terminal_.work(mode).spots;
  positions_.clear();
  const auto offer = [&](Position position, int direction) {
    const std::optional<Position> found = allowed(mode, position, direction);
    if (found && std::ranges::count(positions_, *found) == 0) positions_.push_back(*found);
  };
  for (const int direction : {-1, 1}) {
    if (mode.distance_rate > 0) offer(mode.preferred, direction);
    offer(-direction * kNever / 2, direction);
  }
  if (spots.size() > 1) offer(spots[random_.below(static_cast<int>(spots.size()))].first, 1);
  Time next = kNever;
  const auto lie_beside = [&](const Box& box) {
    offer(box.high, 1);
    offer(box.low - mode.length, -1);
    if (box.end > start) next = std::min(next, box.end);
  };
  const Box stay = mode.box({start, 0});
  terminal_.obstacles.for_each_during(stay, lie_beside);
  Time next_ready = terminal_.cranes.end_of(terminal_.cranes.period_of(start));
  terminal_.for_each_during(start, stay.end, [&](int other) {
    lie_beside(terminal_.box(other));
    if (const Time ready = terminal_.visit(other).ready; ready > start)
      next_ready = std::min(next_ready, ready);
  });
  if (mode.distance_rate > 0)
    std::ranges::sort(positions_, {},
                      [&](Position x) { return std::pair(std::abs(x - mode.preferred), x); });
  lacked_cranes_ = false;
  for (const Position position : positions_) try_position(vessel, {start, position, m}, base);
  return lacked_cranes_ ? std::min(next, next_ready) : next;
}

// Where waiting is free, nothing else would end the search for a better start.
bool Inserter::is_past_all(Time start) {
  if (!horizon_) horizon_ = terminal_.problem.horizon();
  if (start <= *horizon_) return false;
  bool is_alone = true;
  terminal_.for_each_during(start, kNever, [&](int) { is_alone = false; });
  return is_alone;
}

bool Inserter::insert(int vessel, Cost ceiling, Variation variation) {
  const std::vector<Mode>& modes = terminal_.problem.vessels[vessel].modes;
  variation_ = variation;
  const Cost unfound = least_ = ceiling + variation.noise;
  // Promised placements come last among the modes, and are the cheapest.
  for (int m = static_cast<int>(modes.size()); m-- > 0;) {
    const Mode& mode = modes[m];
    for (Time start = terminal_.from; start < kNever;) {
      if (pacer_.due(100)) return false;
      start = terminal_.first_start(vessel, mode, start);
      if (start == kNever) break;
      const Time end = mode.end(start);
      const Cost base = mode.regular_cost(start, end);
      if (end > terminal_.until || base + mode.least_distance_cost() >= least_) break;
      start = try_start(vessel, m, start, base);
      if (mode.moored || (mode.waiting_rate == 0 && least_ < kInfiniteCost && is_past_all(start)))
        break;
    }
  }
  if (!(least_ < unfound)) return false;
  const Mode& mode = modes[best_.placement.mode];
  make_room(vessel, mode, mode.box(best_.placement));
  const bool has_pushed = !moves_.empty();
  if (!commit_moves()) return false;
  // Those that were pushed may now have other cranes in reach.
  if (has_pushed &&
      !(terminal_.hurry(vessel, best_) && terminal_.can_hold(mode, mode.box(best_.placement))))
    return false;
  if (!best_.counts.empty()) {
    const Time spare = variation.slowness > 0 ? shaper_.last_ready(vessel, best_) - best_.ready : 0;
    const auto delay = static_cast<Time>(std::ceil(variation.slowness * spare));
    shaper_.thin(vessel, best_, best_.ready + delay, random_);
  }
  terminal_.put(vessel, best_);
  return true;
}

void Inserter::speed_up(int vessel) {
  const Mode& mode = terminal_.mode(vessel);
  const Visit& own = terminal_.visit(vessel);
  const Time start = own.placement.start;
  const bool may_gain =
      mode.full_cost(start, own.end - own.placement.hold) < mode.full_cost(start, own.end) ||
      (own.placement.hold > 0 && terminal_.problem.makespan_rate > 0);
  if (!may_gain && !own.is_short) return;
  terminal_.lift(vessel);
  best_.placement = own.placement;
  const bool gains = terminal_.hurry(vessel, best_) && best_.end <= own.end &&
                     (best_.cost < own.cost || (best_.cost == own.cost && best_.end < own.end));
  if (gains) shaper_.thin(vessel, best_, best_.ready, random_);
  terminal_.put(vessel, gains ? best_ : own);
}

bool Inserter::slide(int vessel) {
  const Mode& mode = terminal_.mode(vessel);
  const Position low = terminal_.box(vessel).low;
  const int direction = mode.preferred > low ? 1 : -1;
  if (mode.distance_rate == 0) return true;
  for (Position step = std::abs(mode.preferred - low); step > 0; step /= 2) {
    moves_.clear();
    if (!push(vessel, low + direction * step, direction)) continue;
    Cost rise = 0;
    for (const auto [other, position] : moves_) {
      const Mode& own = terminal_.mode(other);
      rise += own.distance_cost(position) - own.distance_cost(terminal_.box(other).low);
    }
    if (rise < 0) return commit_moves();
  }
  return true;
}

}  // namespace bap::moving
