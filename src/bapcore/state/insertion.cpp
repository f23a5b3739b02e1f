#include "state/insertion.hpp"

#include <numeric>
#include <utility>

namespace bap {
namespace {

struct InsertionTuning {
  int most_pushed = 10;     // vessels, for one insertion
  double least_rate = 0.2;  // in mean rates; where waiting is free, nothing else ends a search
  int most_alone = 300;  // starts that it tries after all others have left, unless it must find one
  int overtime = 1000;   // starts that it still tries once the time is up

  // The parts of a place's untidiness. The rest is chance.
  int bins = 256;          // along the quay, for measuring the demand
  double scarcity = 0.5;   // for lying where the demand is the average
  double mismatch = 0.12;  // for a neighbour that leaves a whole stay earlier
  double leftover = 0.08;  // for leaving as much of the gap unused as it takes
  double chance = 0.25;
};
constexpr InsertionTuning kInsertion;

// Each vessel spreads its area evenly over where it may lie.
std::vector<double> demand_below(const Problem& problem, Position bin) {
  std::vector<double> sums(kInsertion.bins + 3);
  for (const Vessel& vessel : problem.vessels) {
    double room = 0;
    for (const Mode& mode : vessel.modes) {
      for (const auto [first, last] : mode.stretches) room += last + mode.length - first;
    }
    for (const Mode& mode : vessel.modes) {
      const double density = static_cast<double>(mode.length) * mode.duration / room;
      for (const auto [first, last] : mode.stretches)
        sums[first / bin + 1] += density, sums[(last + mode.length - 1) / bin + 2] -= density;
    }
  }
  for (int pass = 0; pass < 2; ++pass) std::partial_sum(sums.begin(), sums.end(), sums.begin());
  const double mean = sums.back() / (problem.width() / bin + 1);
  for (double& sum : sums) sum /= mean;
  return sums;
}

}  // namespace

Inserter::Inserter(PartialPlan& plan, Random random)
    : plan_(plan),
      shaper_(plan),
      random_(random),
      least_rate_(kInsertion.least_rate * plan.problem.stay_cost() / plan.problem.mean_duration()),
      bin_(plan.problem.width() / kInsertion.bins + 1) {}

// The nearest position in a direction, which is -1 or 1, that the mode and the bollards allow.
std::optional<Position> Inserter::allowed(const Mode& mode, Position position,
                                          int direction) const {
  if (!plan_.book && mode.stretches.size() == 1 && position >= mode.stretches[0].first &&
      position <= mode.stretches[0].last)
    return position;
  const auto among = [&](const auto& ranges) -> std::optional<Position> {
    const auto above = std::ranges::partition_point(
        ranges, [&](const auto& range) { return range.last < position; });
    if (above != ranges.end() && (direction > 0 || above->first <= position))
      return std::max(position, above->first);
    return direction < 0 && above != ranges.begin() ? std::optional(above[-1].last) : std::nullopt;
  };
  if (!plan_.book) return among(mode.stretches);
  const std::optional<Position> found = among(plan_.work(mode).spots);
  return found && mode.allows(*found) ? found : std::nullopt;
}

Position Inserter::position_of(int vessel) const {
  const auto move = std::ranges::find(moves_, vessel, &Move::vessel);
  return move == moves_.end() ? plan_.visit(vessel).placement.position : move->position;
}

// Notes that the vessel goes at least to this position, and that those beyond it give way.
bool Inserter::push(int vessel, Position position, int direction) {
  const Mode& mode = plan_.mode(vessel);
  const std::optional<Position> found = allowed(mode, position, direction);
  if (!found || mode.moored) return false;
  const Box old = plan_.box(vessel), box{old.begin, old.end, *found, *found + mode.length};
  if (const auto move = std::ranges::find(moves_, vessel, &Move::vessel); move == moves_.end()) {
    moves_.push_back({vessel, *found});
  } else if ((move->position - old.low) * direction > 0) {
    move->position = *found;
  } else {
    return false;
  }
  if (std::ssize(moves_) > kInsertion.most_pushed || plan_.obstacles.clash_with(box)) return false;
  bool fits = true;
  plan_.for_each_during(box.begin, box.end, [&](const PartialPlan::Tile& next) {
    if (!fits || (next.low - old.low) * direction <= 0) return;
    const Position edge = direction > 0 ? box.high : box.low - (next.high - next.low);
    if ((edge - position_of(next.vessel)) * direction > 0)
      fits = push(next.vessel, edge, direction);
  });
  return fits;
}

Cost Inserter::cost_of_moves() const {
  Cost rise = 0;
  for (const auto [vessel, position] : moves_) {
    const Mode& own = plan_.mode(vessel);
    rise += own.distance_cost(position) - own.distance_cost(plan_.visit(vessel).placement.position);
  }
  return rise;
}

// What the moves cost that clear the box; infinite if there are none.
Cost Inserter::make_room(const Mode& mode, const Box& box) {
  moves_.clear();
  bool fits = mode.moored || !plan_.obstacles.clash_with(box);
  plan_.for_each_during(box.begin, box.end, [&](const PartialPlan::Tile& tile) {
    if (!fits || plan_.ignores(mode, tile)) return;
    const int direction = tile.low + tile.high > box.low + box.high ? 1 : -1;
    const Position edge = direction > 0 ? box.high : box.low - (tile.high - tile.low);
    if ((edge - position_of(tile.vessel)) * direction > 0)
      fits = terms_.may_push && push(tile.vessel, edge, direction);
  });
  const auto is_in_the_way = [&](Move move) {
    const Box old = plan_.box(move.vessel);
    return box.overlaps({old.begin, old.end, move.position, move.position + old.high - old.low});
  };
  return fits && std::ranges::none_of(moves_, is_in_the_way) ? cost_of_moves() : kInfiniteCost;
}

// Those that were pushed may now have other cranes in reach.
bool Inserter::commit_moves() {
  for (const Move move : moves_) plan_.lift(move.vessel);
  return std::ranges::all_of(moves_, [&](Move move) {
    const Mode& mode = plan_.mode(move.vessel);
    trial_ = plan_.visit(move.vessel);
    trial_.placement.position = move.position;
    trial_.cost = mode.cost(trial_.placement);
    return plan_.put(move.vessel, trial_) &&
           (trial_.counts.empty() || plan_.book->is_sound(trial_.placement.start, trial_.ready));
  });
}

// Fills neighbours_, upward. Returns when the first of them leaves.
Time Inserter::list_neighbours(const Mode& mode, const Box& stay) {
  Time next = kNever;
  neighbours_.clear();
  // Cranes may be in the way from afar.
  const Stretch near =
      mode.cranes > 0 ? Stretch{-kNever, kNever} : Stretch{mode.lowest(), mode.highest()};
  Position free = mode.highest() - mode.lowest();
  const auto list = [&](const auto& box, bool has_cranes, int floor, int ceiling) {
    if (box.high <= near.first || box.low >= near.last) return;
    auto place = neighbours_.insert(neighbours_.end(), Neighbour{});
    for (; place != neighbours_.begin() && place[-1].low > box.low; --place) *place = place[-1];
    *place = {box.low, box.high, box.end, has_cranes ? floor : 0, has_cranes ? ceiling : kNever};
    next = std::min(next, box.end);
  };
  plan_.for_each_during(stay.begin, stay.end, [&](const PartialPlan::Tile& t) {
    if (plan_.ignores(mode, t)) return;
    list(t, t.cranes > 0, t.open.first + t.cranes, t.open.last);
    if (t.begin <= stay.begin && t.low >= near.first && t.high <= near.last) free -= t.high - t.low;
  });
  if (!mode.moored)
    plan_.obstacles.for_each_during(
        stay, [&](const Box& b) { list(b, b.has_cranes(), b.beyond_crane, b.first_crane); });
  may_push_ = terms_.may_push && free >= mode.length &&
              mode.lowest() + mode.length < mode.highest() && !neighbours_.empty();
  neighbours_.push_back({kNever, kNever, kNever, 0, kNever});
  for (std::size_t k = neighbours_.size() - 1; k-- > 0;)
    neighbours_[k].ceiling = std::min(neighbours_[k].ceiling, neighbours_[k + 1].ceiling);
  effort_ += 3 * static_cast<double>(neighbours_.size());
  return next;
}

// About 0 to 1, for a place in a gap with so much to spare, beside one that leaves so much earlier.
double Inserter::untidiness(const Mode& mode, Position position, Position spare, Time early) {
  if (demand_below_.empty()) demand_below_ = demand_below(plan_.problem, bin_);
  const int first = position / bin_, beyond = (position + mode.length - 1) / bin_ + 1;
  effort_ += 4;
  return kInsertion.scarcity * (demand_below_[beyond] - demand_below_[first]) / (beyond - first) +
         kInsertion.mismatch * std::max(0, early) / (stay_end_ - stay_.start) +
         kInsertion.leftover * std::min(spare, mode.length) / mode.length +
         kInsertion.chance * random_.unit();
}

// `is_free` says that nobody is in the way of the stay in hand there.
void Inserter::try_position(Position position, bool is_free, double untidiness) {
  const Mode& mode = *mode_;
  const Cost extra = drift_ + terms_.noise * untidiness;
  const auto gains = [&](Cost cost, Time end) {
    return cost < terms_.ceiling && std::pair(cost + extra, end) < least_;
  };
  const Cost hope = stay_cost_ + mode.distance_cost(position);
  Box box{stay_.start, stay_end_, position, position + mode.length};
  if (!gains(hope, box.end)) return;
  Cost pushing = is_free ? 0 : make_room(mode, box);
  if (!gains(hope + pushing, box.end)) return;
  trial_.placement = stay_, trial_.placement.position = position;
  trial_.end = box.end, trial_.cost = hope;
  if (plan_.book) {
    const bool can_leave = plan_.hurry(vessel_, trial_);
    lacked_cranes_ |= !can_leave || trial_.end > box.end;
    if (!can_leave) return;
    if (trial_.end > box.end) box.end = trial_.end, pushing = make_room(mode, box);
    if (!gains(trial_.cost + pushing, box.end)) return;
  }
  least_ = {trial_.cost + pushing + extra, box.end};
  std::swap(best_, trial_);
}

// Between `floor`, where a neighbour lies until `below`, and the next. `cranes` are those left
// there.
void Inserter::try_gap(Position floor, Time below, const Neighbour& above, Stretch cranes) {
  const Mode& mode = *mode_;
  const Position top = above.low - mode.length;
  Stretch usable{mode.lowest(), mode.highest() - mode.length};
  if (terms_.wish) usable = {terms_.wish->position, terms_.wish->position};
  if (!mode.keep_in_reach(usable, cranes)) return;
  const Stretch gap = usable.within({floor, top});
  Position last_tried = -1;
  const auto offer = [&](Position wanted, int direction, bool may_push) {
    const std::optional<Position> found = allowed(mode, wanted, direction);
    if (!found || *found < usable.first || *found > usable.last) return;
    const bool is_free = *found >= floor && *found <= top;
    if ((!is_free && !may_push) || std::exchange(last_tried, *found) == *found ||
        (mode.reach && mode.reaching(*found, cranes).empty()))
      return;
    const Time leaves = *found == floor ? below : *found == top ? above.end : kNever;
    try_position(*found, is_free,
                 terms_.noise == 0 ? 0
                                   : untidiness(mode, *found, std::max(0, gap.last - gap.first),
                                                stay_end_ - leaves));
  };
  effort_ += 4;
  if (mode.distance_rate > 0) {
    // A vessel is at home in the gap between the middles of its neighbours.
    const bool is_home = mode.preferred + mode.length > floor && mode.preferred < above.low;
    const Position aim = gap.empty() ? -1 : mode.nearest_in(gap);
    for (const int direction : {-1, 1}) {
      if (!gap.empty()) offer(aim, direction, false);
      if (may_push_ && is_home && aim != mode.preferred) offer(mode.preferred, direction, true);
    }
  }
  if (gap.empty()) {
    if (!may_push_ || floor - top >= mode.length) return;
    offer(std::max(floor, usable.first), 1, true);
    offer(top + random_.below(std::max(1, floor - top)), 1, true);
    return offer(std::min(top, usable.last), -1, true);
  }
  offer(gap.first, 1, false);
  if (terms_.noise == 0 && !plan_.book) return;
  offer(gap.last, -1, false);
  // The ends of other stretches are corners too, and other moving cranes are in reach between.
  if (plan_.book ? plan_.work(mode).spots.size() > 1 : mode.stretches.size() > 1)
    offer(gap.first + random_.below(gap.last + 1 - gap.first), random_.next() & 1 ? 1 : -1, false);
}

// Returns the next start that may do better.
Time Inserter::try_stay() {
  const Mode& mode = *mode_;
  const Time next = list_neighbours(mode, {stay_.start, stay_end_});
  lacked_cranes_ = false;
  Position floor = mode.lowest();
  Time below = kNever;
  int crane = mode.lowest_crane;
  for (const Neighbour& above : neighbours_) {
    if (may_push_ || floor + mode.length <= above.low)
      try_gap(floor, below, above,
              mode.cranes > 0 ? mode.first_cranes().within({crane, above.ceiling - mode.cranes})
                              : Stretch{0, 0});
    if (above.high > floor) floor = above.high, below = above.end;
    crane = std::max(crane, above.floor);
  }
  if (!lacked_cranes_) return next;
  const MovingCranes& cranes = *plan_.problem.moving_cranes;
  Time next_ready = cranes.end_of(cranes.period_of(stay_.start));
  plan_.for_each_during(stay_.start, next_ready, [&](const PartialPlan::Tile& tile) {
    if (const Time ready = plan_.visit(tile.vessel).ready; ready > stay_.start)
      next_ready = std::min(next_ready, ready);
  });
  return std::min(next, next_ready);
}

// A later start can only be cheaper by a better place, more cranes or a shorter hold.
void Inserter::try_mode(int m, Pacer& pacer) {
  const Mode& mode = *(mode_ = &plan_.problem.vessels[vessel_].modes[m]);
  const Cost nearest = mode.least_distance_cost(),
             drift_rate = terms_.noise > 0 || plan_.book
                              ? std::max(0.0, least_rate_ + 1e-9 - mode.waiting_rate)
                              : 0;
  const auto is_hopeless = [&](Time start) {
    const Time end = mode.end(start);
    const Cost hope = (mode.coupled ? mode.regular_cost(start, end) : mode.cost(start)) + nearest;
    drift_ = drift_rate * (end - plan_.problem.vessels[vessel_].release);
    return hope >= terms_.ceiling || std::pair(hope + drift_, end) >= least_;
  };
  int overtime = 0, alone = 0;
  const Time first = terms_.may_miss_for_it ? terms_.from : std::min(terms_.from, mode.latest);
  for (Time from = mode.first_start(first); !is_hopeless(from);) {
    if (pacer.due(effort() - std::exchange(paced_, effort())) && ++overtime > kInsertion.overtime)
      return;
    const bool must_go_on = terms_.ceiling == kInfiniteCost && best_.placement.start == kNever;
    if (lacked_cranes_ && from >= plan_.end() && ++alone > kInsertion.most_alone && !must_go_on)
      return;
    stay_ = plan_.first_stay(vessel_, mode, from);
    if (stay_.start >= kNever || (stay_.start > from && is_hopeless(stay_.start))) return;
    stay_.mode = m, stay_.crane = -1, stay_.position = mode.preferred;
    if (terms_.wish && plan_.problem.vessels[vessel_].misses(stay_)) return;
    stay_end_ = mode.box(stay_).end, stay_cost_ = mode.cost(stay_);
    from = try_stay();
    if (from == kNever || (mode.moored && best_.placement.start < kNever)) return;
    from = mode.first_start(from);
  }
}

Inserter::Outcome Inserter::try_to_insert(int vessel, const Terms& terms, Pacer& pacer) {
  const std::vector<Mode>& modes = plan_.problem.vessels[vessel].modes;
  const int count = static_cast<int>(modes.size());
  vessel_ = vessel, terms_ = terms;
  least_ = {kInfiniteCost, kNever};
  best_.placement.start = kNever;
  // Of modes that are as good, the first wins. The last are the likeliest to end the others early.
  const bool backward = terms.noise > 0 || plan_.book || modes.back().cranes > 0;
  for (int k = 0; k < count; ++k) {
    const int m = terms.wish ? (terms.wish->mode + k) % count : backward ? count - 1 - k : k;
    if (!terms.wish || (modes[m].cranes == modes[terms.wish->mode].cranes &&
                        modes[m].allows(terms.wish->position)))
      try_mode(m, pacer);
  }
  if (best_.placement.start == kNever) return Outcome::kNotFound;

  const Mode& mode = modes[best_.placement.mode];
  if (terms.may_push) {
    const Position low = best_.placement.position;
    make_room(mode, {best_.placement.start, best_.end, low, low + mode.length});
    if (!commit_moves()) return Outcome::kSpoilt;
    if (plan_.book && !moves_.empty() &&
        !(plan_.hurry(vessel, best_) && plan_.has_place(vessel, best_)))
      return Outcome::kSpoilt;
  }
  if (!best_.counts.empty()) {
    const Time spare = terms.slowness > 0 ? shaper_.last_ready(vessel, best_) - best_.ready : 0;
    const auto delay = static_cast<Time>(std::ceil(terms.slowness * spare));
    shaper_.thin(vessel, best_, best_.ready + delay, random_);
  } else if (terms.noise > 0 && mode.hold_surcharge > 0 && plan_.traffic) {
    best_.placement = plan_.traffic->last_start(vessel, mode, best_.placement);
    best_.cost = mode.cost(best_.placement);
  }
  const bool is_sound = plan_.put(vessel, best_);
  BAP_ASSERT(is_sound || terms.may_push);
  return is_sound ? Outcome::kPlaced : Outcome::kSpoilt;
}

bool Inserter::put_at(int vessel, Placement placement) {
  best_.placement = placement;
  const Mode& mode = plan_.mode(vessel, best_);
  if (allowed(mode, placement.position, 1) != placement.position ||
      plan_.first_stay(vessel, mode, placement.start).start != placement.start ||
      !plan_.hurry(vessel, best_, mode.box(placement).end) || !plan_.has_place(vessel, best_))
    return false;
  return plan_.put(vessel, best_) || (plan_.lift(vessel), false);
}

void Inserter::speed_up(int vessel) {
  const Mode& mode = plan_.mode(vessel);
  const Visit& own = plan_.visit(vessel);
  if (own.placement.hold == 0 && !own.placement.is_short()) return;
  Placement prompt = own.placement;
  prompt.hold = prompt.profile = 0;
  if (mode.cost(prompt) >= own.cost && plan_.problem.makespan_rate == 0) return;
  plan_.lift(vessel);
  best_.placement = own.placement;
  const bool gains = plan_.hurry(vessel, best_) && best_.end <= own.end &&
                     std::pair(best_.cost, best_.end) < std::pair(own.cost, own.end);
  if (gains && plan_.book) shaper_.thin(vessel, best_, best_.ready, random_);
  plan_.put(vessel, gains ? best_ : own);
}

bool Inserter::slide(int vessel) {
  const Mode& mode = plan_.mode(vessel);
  const Position low = plan_.visit(vessel).placement.position;
  const int direction = mode.preferred > low ? 1 : -1;
  if (mode.distance_rate == 0) return true;
  for (Position step = std::abs(mode.preferred - low); step > 0; step /= 2) {
    moves_.clear();
    if (push(vessel, low + direction * step, direction) && cost_of_moves() < 0)
      return commit_moves();
  }
  return true;
}

}  // namespace bap
