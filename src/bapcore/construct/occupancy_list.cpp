#include "construct/occupancy_list.hpp"

namespace bap {

template <class Visit>
void OccupancyList::for_each_during(const Box& stay, Visit visit) {
  auto tile = std::partition_point(tiles_.begin(), tiles_.end(),
                                   [&](const Tile& t) { return t.box.end <= stay.begin; });
  const auto first = tile;
  for (; tile != tiles_.end() && tile->box.end - longest_ < stay.end; ++tile) {
    if (tile->box.begin < stay.end) visit(*tile);
  }
  effort_ += static_cast<double>(4 + (tile - first));
}

OccupancyList::Tile OccupancyList::tile_of(int vessel, Placement placement) const {
  const Mode& mode = problem_.vessels[vessel].modes[placement.mode];
  return {mode.box(placement), vessel, mode.cranes, obstacles_.free_cranes(mode, placement)};
}

bool OccupancyList::may_yield(const Tile& tile) const {
  return tile.cranes > 0 && !problem_.vessels[tile.vessel].is_moored();
}

// Each step of these two uses up a crane, so neither goes deep.
void OccupancyList::press_upward(const Tile& tile) {
  for_each_during(tile.box, [&](Tile& other) {
    if (!may_yield(other) || other.box.low <= tile.box.low ||
        other.open.first >= tile.open.first + tile.cranes)
      return;
    other.open.first = tile.open.first + tile.cranes;
    press_upward(other);
  });
}

void OccupancyList::press_downward(const Tile& tile) {
  for_each_during(tile.box, [&](Tile& other) {
    if (!may_yield(other) || other.box.low >= tile.box.low ||
        other.open.last + other.cranes <= tile.open.last)
      return;
    other.open.last = tile.open.last - other.cranes;
    press_downward(other);
  });
}

void OccupancyList::add(int vessel, Placement placement) {
  if (traffic_) traffic_->add(vessel, placement);
  Tile tile = tile_of(vessel, placement);
  if (tile.cranes > 0) {
    for_each_during(tile.box, [&](const Tile& other) {
      if (other.cranes == 0 || !may_yield(tile)) return;
      if (other.box.low < tile.box.low) {
        tile.open.first = std::max(tile.open.first, other.open.first + other.cranes);
      } else {
        tile.open.last = std::min(tile.open.last, other.open.last - tile.cranes);
      }
    });
    press_upward(tile);
    press_downward(tile);
  }
  longest_ = std::max(longest_, tile.box.end - tile.box.begin);
  tiles_.insert(std::partition_point(tiles_.begin(), tiles_.end(),
                                     [&](const Tile& t) { return t.box.end <= tile.box.end; }),
                tile);
}

void OccupancyList::clear() {
  tiles_.clear();
  longest_ = 0;
  if (traffic_) traffic_->undo(0);
}

// Fills neighbours_, upward. Returns when the first of them leaves.
Time OccupancyList::list_neighbours(const Mode& mode, const Box& stay) {
  Time next = kNever;
  neighbours_.clear();
  const auto list = [&](const Box& box, bool has_cranes, int floor, int ceiling) {
    if (mode.cranes == 0 && (box.high <= mode.lowest() || box.low >= mode.highest())) return;
    neighbours_.push_back(
        {box.low, box.high, has_cranes ? floor : 0, has_cranes ? ceiling : kNever});
    next = std::min(next, box.end);
  };
  for_each_during(stay, [&](const Tile& t) {
    if (!mode.moored || !problem_.vessels[t.vessel].is_moored())
      list(t.box, t.cranes > 0, t.open.first + t.cranes, t.open.last);
  });
  if (!mode.moored)
    obstacles_.for_each_during(
        stay, [&](const Box& b) { list(b, b.has_cranes(), b.beyond_crane, b.first_crane); });
  std::sort(neighbours_.begin(), neighbours_.end(),
            [](const Neighbour& a, const Neighbour& b) { return a.low < b.low; });
  neighbours_.push_back({kNever, kNever, 0, kNever});
  for (std::size_t k = neighbours_.size() - 1; k-- > 0;) {
    neighbours_[k].ceiling = std::min(neighbours_[k].ceiling, neighbours_[k + 1].ceiling);
  }
  effort_ += 3 * static_cast<double>(neighbours_.size());
  return next;
}

std::optional<Position> OccupancyList::nearest_room(const Mode& mode, Position aim) {
  std::optional<Position> best;
  Position floor = mode.lowest();
  int crane = mode.lowest_crane;
  for (const Neighbour& above : neighbours_) {
    const bool served =
        mode.cranes == 0 || crane <= std::min(mode.highest_crane, above.ceiling - mode.cranes);
    for (const Stretch stretch :
         std::span(mode.stretches)
             .first(served && above.low - floor >= mode.length ? mode.stretches.size() : 0)) {
      const Position first = std::max(floor, stretch.first),
                     last = std::min(above.low - mode.length, stretch.last);
      if (first > last) continue;
      const Position position = std::clamp(aim, first, last);
      if (!best || std::abs(position - aim) < std::abs(*best - aim)) best = position;
    }
    floor = std::max(floor, above.high);
    crane = std::max(crane, above.floor);
  }
  effort_ += static_cast<double>(mode.stretches.size());
  return best;
}

Placement OccupancyList::cheapest(int i, const Mode& mode, Time from, Cost limit, Position aim,
                                  bool only_at_aim) {
  Placement best{kNever, 0};
  const auto gains = [&](Cost cost) { return best.start == kNever ? cost <= limit : cost < limit; };
  while (from < kNever) {
    const Placement stay = first_stay(i, mode, from);
    if (stay.start >= kNever || !gains(mode.cost(stay.start))) break;
    const Box box = mode.box(stay);
    from = list_neighbours(mode, box);
    if (const auto position = nearest_room(mode, aim);
        position && (!only_at_aim || *position == aim)) {
      const Cost cost = (mode.coupled ? mode.full_cost(box.begin, box.end) : mode.cost(box.begin)) +
                        mode.distance_rate * std::abs(*position - aim);
      if (gains(cost))
        limit = cost, best = {stay.start, *position, 0, mode.lowest_crane, stay.hold};
    }
  }
  return best;
}

Placement OccupancyList::cheapest(int i, Time from) {
  const Vessel& vessel = problem_.vessels[i];
  Placement best{kNever, 0};
  std::pair<Cost, Time> least{kInfiniteCost, kNever};
  for (int m = 0; m < std::ssize(vessel.modes); ++m) {
    const Mode& mode = vessel.modes[m];
    Placement placement = cheapest(i, mode, std::min(from, mode.latest), least.first,
                                   mode.distance_rate > 0 ? mode.preferred : mode.lowest());
    if (placement.start == kNever) continue;
    placement.mode = m;
    const std::pair key(vessel.cost(placement), mode.box(placement).end);
    if (key < least) least = key, best = placement;
  }
  return best;
}

}  // namespace bap
